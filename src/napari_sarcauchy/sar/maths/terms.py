"""Turning an expression's tree into a function of the images' values.

A mask is 1 or 0, and NaN where it is not known, so that no-data stays unmarked through "not".
"""

import ast
import math
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import partial, reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Array
from ..image.scene import Scene
from .parsing import Mistake, one_line, parsed
from .units import MASK, NUMBER, Unit, clash, unit_of

Values = Mapping[str, Array]

_CONSTANTS = {"pi": math.pi, "nan": math.nan}
_COMPARISONS = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
_RATIO = "This multiplies or divides dB. A ratio in dB is a difference; or convert with linear()."
_BRACKETS = "Each side must be a comparison. Put those in brackets, or write and, or."


class Term(NamedTuple):
    unit: Unit
    value: Callable[[Values], Any]
    constant: float | None = None
    """Its value, if no image is in it."""


class _WrongError(Exception):
    """A mistake in the term that is being made."""


def term_of(expression: str, images: Mapping[str, Scene]) -> Term:
    text = one_line(expression)

    def term(node: ast.expr) -> Term:
        try:
            return _made(node, images, term)
        except _WrongError as error:
            raise Mistake.at(text, node, str(error)) from None

    if (whole := term(parsed(text))).constant is not None:
        raise ValueError("The expression names no image. The first is called a.")
    return whole


def _made(node: ast.expr, images: Mapping[str, Scene], term: Callable[[ast.expr], Term]) -> Term:
    match node:
        case ast.Constant(value=int() | float() as number) if abs(number) < 1e300:
            return _constant(float(number))
        case ast.Name(id=name):
            return _named(name, images)
        case ast.UnaryOp(op=ast.Not() | ast.Invert(), operand=inner):
            return _logic(partial(np.subtract, 1), term(inner))
        case ast.UnaryOp(op=sign, operand=inner):
            return _product(_constant(-1 if isinstance(sign, ast.USub) else 1), term(inner), 1)
        case ast.BinOp(left=left, op=sign, right=right):
            return _binary(sign, term(left), term(right))
        case ast.BoolOp(op=word, values=parts):
            return reduce(partial(_logic, np.minimum if isinstance(word, ast.And) else np.maximum), map(term, parts))
        case ast.Compare(left=first, ops=signs, comparators=rest) if all(type(each) in _COMPARISONS for each in signs):
            pairs = zip(signs, pairwise(map(term, [first, *rest])), strict=True)
            return reduce(partial(_logic, np.minimum), (_compared(sign, *pair) for sign, pair in pairs))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            if name not in _FUNCTIONS:
                raise _WrongError(f"There is no function {name}.{_nearest(name, _FUNCTIONS)}")
            make, least, most = _FUNCTIONS[name]
            if not least <= len(arguments) <= most:
                raise _WrongError(f"{name} takes {least} term{'s' * (least > 1)}{' or more' * (most > least)}.")
            return make(*map(term, arguments))
    raise _WrongError("This is not part of band maths.")


def _nearest(name: str, known: Mapping[str, object]) -> str:
    near = [each for each in known if each.lower() == name.lower()] or get_close_matches(name, known, 1)
    return f" Did you mean {near[0]}?" if near else f" There are: {', '.join(known)}."


def _constant(value: float) -> Term:
    return Term(NUMBER, lambda _: value, value)


def _named(name: str, images: Mapping[str, Scene]) -> Term:
    if name in images:
        unit = unit_of(images[name])
        return Term(unit._replace(is_mask=images[name].kind == "mask"), lambda values: values[name])
    if name not in _CONSTANTS:
        raise _WrongError(f"No image is called {name}.{_nearest(name, images)} Choose more images if one is lacking.")
    return _constant(_CONSTANTS[name])


def _applied(function: Callable[..., Any], unit: Unit, *terms: Term) -> Term:
    if all(each.constant is not None for each in terms):
        with np.errstate(all="ignore"):
            return _constant(float(function(*(each.constant for each in terms))))
    return Term(unit, lambda values: function(*(each.value(values) for each in terms)))


def _binary(sign: ast.operator, left: Term, right: Term) -> Term:
    match sign:
        case ast.Add() | ast.Sub():
            return _sum(left, right, 1 if isinstance(sign, ast.Add) else -1)
        case ast.Mult() | ast.Div():
            return _product(left, right, 1 if isinstance(sign, ast.Mult) else -1)
        case ast.Pow():
            return _power(left, right)
        case ast.BitAnd() | ast.BitOr():
            return _logic(np.minimum if isinstance(sign, ast.BitAnd) else np.maximum, left, right)
    raise _WrongError(
        "A power is written **." if isinstance(sign, ast.BitXor) else "This sign is not part of band maths."
    )


def _shared(*terms: Term) -> Unit:
    """Return the unit of terms that must be alike."""
    units = [each.unit for each in terms if each.constant is None] or [NUMBER]
    for other in units[1:]:
        if cause := clash(units[0], other):
            raise _WrongError(cause)
    own = next((each for each in units if each.power or each.is_db), units[0])
    return own._replace(
        is_complex=any(each.is_complex for each in units),
        is_signed=any(each.is_signed for each in units),
        is_mask=False,
    )


def _sum(left: Term, right: Term, sign: int) -> Term:
    unit = _shared(left, right)
    if unit.is_db:
        unit = unit._replace(power=left.unit.power + sign * right.unit.power)
    elif sign < 0 and right.unit.power:
        unit = unit._replace(is_signed=True)
    return _applied(np.add if sign > 0 else np.subtract, unit, left, right)


def _product(left: Term, right: Term, exponent: int) -> Term:
    one, other = left.unit, right.unit
    unit = Unit(one.power + exponent * other.power, False, one.is_complex or other.is_complex)
    unit = unit._replace(is_signed=one.is_signed or other.is_signed or min(left.constant or 0, right.constant or 0) < 0)
    if one.is_db or other.is_db:
        logarithm, factor = (left, right) if one.is_db else (right, left)
        if factor.unit.is_db or factor.unit.power or (other.is_db and exponent < 0):
            raise _WrongError(_RATIO)
        if factor.unit.is_mask:
            raise _WrongError("This would give 0 dB outside the mask. Write where(mask, image, nan).")
        unit = Unit(logarithm.unit.power * (factor.constant**exponent if factor.constant else 0), is_db=True)
    return _applied(np.multiply if exponent > 0 else np.divide, unit, left, right)


def _power(base: Term, exponent: Term) -> Term:
    if base.unit.is_db:
        raise _WrongError("This takes a power of dB. Convert it with linear() first.")
    if exponent.unit.is_db and base.constant and base.constant > 0:  # such as 10 ** (a / 10)
        return _applied(np.power, Unit(10 * math.log10(base.constant) * exponent.unit.power), base, exponent)
    return _applied(
        np.power, base.unit._replace(power=base.unit.power * (exponent.constant or 0), is_mask=False), base, exponent
    )


def _compared(sign: ast.cmpop, left: Term, right: Term) -> Term:
    unit = _shared(left, right)
    if unit.is_complex:
        raise _WrongError("Complex values cannot be compared. Take abs() or db() of them.")
    if unit.domain in ("intensity", "amplitude") and min(left.constant or 0, right.constant or 0) <= -1:
        raise _WrongError(f"The image is {unit.word}, and the number looks like dB. Write db() around the image.")

    def compare(one: Array, other: Array) -> Array:
        return np.where(np.isnan(one) | np.isnan(other), np.float32("nan"), _COMPARISONS[type(sign)](one, other))

    return _applied(compare, MASK, left, right)


def _logic(function: Callable[..., Array], *terms: Term) -> Term:
    if not all(each.unit.is_mask for each in terms):
        raise _WrongError(_BRACKETS)
    return _applied(lambda *masks: function(*(np.clip(each, 0, 1) for each in masks)), MASK, *terms)


def _linear(term: Term) -> Term:
    if term.unit.is_db:
        return _power(_constant(10), _product(term, _constant(10), -1))
    return _power(_FUNCTIONS["abs"][0](term), _constant(2)) if math.isclose(term.unit.power, 0.5) else term


def _logarithm(factor: float, term: Term) -> Term:
    """Return ``factor`` times the common logarithm."""
    if term.unit.is_db or term.unit.is_complex:
        raise _WrongError(f"This takes the logarithm of what is {term.unit.word}. Convert it with linear() first.")
    unit = Unit(term.unit.power * factor / 10, is_db=factor == 10 or bool(term.unit.power))
    return _applied(lambda values: factor * np.log10(values), unit, term)


def _decibels(term: Term) -> Term:
    return term if term.unit.is_db else _logarithm(10, _linear(term))


def _plainly(function: Callable[[Array], Array], term: Term) -> Term:
    return _applied(function, Unit(is_complex=term.unit.is_complex and function is not np.angle), term)


def _real(function: Callable[[Array], Array], term: Term) -> Term:
    unit = Unit(is_db=True) if term.unit.is_db else Unit(term.unit.power, is_signed=function is not np.abs)
    return _applied(function, unit, term)


def _extreme(function: Callable[[Array, Array], Array], *terms: Term) -> Term:
    return _applied(lambda *values: reduce(function, values), _shared(*terms), *terms)


def _mean(*terms: Term) -> Term:
    """Backscatter is averaged as intensity, whatever its domain."""
    unit, count = _shared(*terms), len(terms)
    if unit.domain not in ("db", "amplitude"):
        return _applied(lambda *values: sum(values) / count, unit, *terms)
    mean = _mean(*map(_linear, terms))
    return _decibels(mean) if unit.is_db else _power(mean, _constant(0.5))


def _where(mask: Term, inside: Term, outside: Term) -> Term:
    if not mask.unit.is_mask:
        raise _WrongError("The first term of where must be a comparison or a mask.")

    def choose(marks: Array, one: Array, other: Array) -> Array:
        return np.where(np.isnan(marks), np.float32("nan"), np.where(marks > 0, one, other))

    return _applied(choose, _shared(inside, outside), mask, inside, outside)


_MANY = 26
_FUNCTIONS: dict[str, tuple[Callable[..., Term], int, int]] = {
    "db": (_decibels, 1, 1),
    "linear": (_linear, 1, 1),
    "amplitude": (lambda term: _power(_linear(term), _constant(0.5)), 1, 1),
    "abs": (partial(_real, np.abs), 1, 1),
    "sqrt": (lambda term: _power(term, _constant(0.5)), 1, 1),
    "log10": (partial(_logarithm, 1), 1, 1),
    "log": (partial(_logarithm, math.log(10)), 1, 1),
    "exp": (lambda term: _power(_constant(math.e), term), 1, 1),
    "sin": (partial(_plainly, np.sin), 1, 1),
    "cos": (partial(_plainly, np.cos), 1, 1),
    "radians": (partial(_plainly, np.radians), 1, 1),
    "min": (partial(_extreme, np.minimum), 2, _MANY),
    "max": (partial(_extreme, np.maximum), 2, _MANY),
    "mean": (_mean, 2, _MANY),
    "where": (_where, 3, 3),
    "valid": (lambda term: _applied(lambda values: np.float32(1) * ~np.isnan(values), MASK, term), 1, 1),
    "real": (partial(_real, np.real), 1, 1),
    "imag": (partial(_real, np.imag), 1, 1),
    "phase": (partial(_plainly, np.angle), 1, 1),
    "conj": (lambda term: _applied(np.conj, term.unit, term), 1, 1),
}
"""Each has what makes its term, and the fewest and the most terms that it takes."""
