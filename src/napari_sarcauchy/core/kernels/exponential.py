"""The exponential in single precision, in a form that vectorises inside a kernel. numba's own calls the C library."""

import numpy as np

from .compiling import inlined

_LOWEST, _HIGHEST = np.float32(-87), np.float32(88)  # between these the result is a normal number
# ln 2 in two parts, of which the first has so few digits that its multiples are exact.
_LN2_HEAD, _LN2_TAIL = np.float32(0.693359375), np.float32(np.log(2) - 0.693359375)
_PER_LN2 = np.float32(1 / np.log(2))
_MANTISSA_BITS, _BIAS = np.int32(23), np.int32(127)


@inlined
def exp(x: np.float32) -> np.float32:
    """Write x as n·ln 2 + r, and return 2ⁿ times Taylor's series in r. An x beyond the range counts as its end."""
    x = min(max(np.float32(x), _LOWEST), _HIGHEST)
    n = np.rint(x * _PER_LN2)
    r = x - n * _LN2_HEAD - n * _LN2_TAIL
    series = np.float32(1 / 24) + r * (np.float32(1 / 120) + r * np.float32(1 / 720))
    series = np.float32(1) + r * (np.float32(1) + r * (np.float32(1 / 2) + r * (np.float32(1 / 6) + r * series)))
    return series * np.int32((np.int32(n) + _BIAS) << _MANTISSA_BITS).view(np.float32)
