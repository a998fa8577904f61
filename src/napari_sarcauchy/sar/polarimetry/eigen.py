"""Eigenvalues of many small Hermitian matrices, in closed form where that is exact enough."""

import numpy as np

from ...core.arrays import Array, energy

_APART = 1e-4  # of the trace; between nearer eigenvalues the closed form of the vectors loses its digits


def trace(matrices: Array) -> Array:
    return np.einsum("...ii", matrices).real


def eigenvalues(matrices: Array) -> Array:
    """Return them as [..., value] in double precision, with the largest first. The matrices must be finite."""
    size = matrices.shape[-1]
    if size not in (2, 3):
        return np.linalg.eigvalsh(matrices.astype(complex))[..., ::-1]
    powers = [matrices[..., each, each].real.astype(float) for each in range(size)]
    mean, first = sum(powers) / size, matrices[..., 0, 1].astype(complex)
    if size == 2:
        radius = np.sqrt((powers[0] - mean) ** 2 + energy(first))
        return np.stack([mean + radius, mean - radius], -1)
    # Viète's solution of the cubic, for the matrix less its mean eigenvalue.
    (a, b, c), second, third = (each - mean for each in powers), *(matrices[..., n, 2].astype(complex) for n in (0, 1))
    radius = np.sqrt((a**2 + b**2 + c**2 + 2 * (energy(first) + energy(second) + energy(third))) / 6)
    determinant = a * b * c + 2 * (first * third * second.conj()).real
    determinant -= a * energy(third) + b * energy(second) + c * energy(first)
    angle = np.arccos(np.clip(determinant / np.maximum(2 * radius**3, 1e-300), -1, 1)) / 3
    return np.stack([mean + 2 * radius * np.cos(angle - turn * 2 * np.pi / 3) for turn in range(3)], -1)


def first_shares(matrices: Array, values: Array) -> Array:
    """Return the squared size of each eigenvector's first component, from the eigenvalues of the matrix's minor."""
    with np.errstate(all="ignore"):
        minor = values - matrices[..., 1, 1, None].real
        if matrices.shape[-1] == 3:
            minor = minor * (values - matrices[..., 2, 2, None].real) - energy(
                matrices[..., 1, 2, None].astype(complex)
            )
        gaps = [values - np.roll(values, each, -1) for each in range(1, matrices.shape[-1])]
        shares = minor / np.prod(gaps, 0)
    is_close = np.abs(gaps).min((0, -1)) <= _APART * np.abs(values).sum(-1)
    shares[is_close] = energy(np.linalg.eigh(matrices[is_close].astype(complex))[1][..., 0, ::-1])
    return shares.clip(0, 1)


def raised(matrices: Array, share: float) -> Array:
    """Return the matrices with no eigenvalue under a share of their trace."""
    floor = share * trace(matrices)
    is_low = eigenvalues(matrices)[..., -1] < floor
    values, vectors = np.linalg.eigh(matrices[is_low])
    matrices = matrices.copy()
    matrices[is_low] = _built(np.maximum(values, floor[is_low, None]), vectors)
    return matrices


def power_of(matrix: Array, exponent: float) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return _built(values**exponent, vectors)


def _built(values: Array, vectors: Array) -> Array:
    return (vectors * values[..., None, :]) @ vectors.conj().swapaxes(-1, -2)
