"""From an expression's text to its tree, and pointing at a mistake in it."""

import ast
import re
from collections.abc import Mapping
from dataclasses import dataclass

from ...core.settings import Settings, setting

_LONGEST = 1000  # letters
_DEEPEST = 60  # terms within one another
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*(?!\w|\s*\()")


@dataclass(frozen=True, kw_only=True)
class MathsSettings(Settings):
    expression: str = setting(
        "a",
        "Expression",
        "The images are a, b, c and so on, or VV, VH and the like. It has + - * / **, comparisons, and, or, not, and "
        "the functions db, linear, amplitude, abs, sqrt, log10, log, exp, sin, cos, radians, min, max, mean, where, "
        "valid, real, imag, phase and conj.",
    )


class Mistake(ValueError):
    """Its message has the expression, with the part that is wrong between marks."""

    def __init__(self, text: str, start: int, stop: int, cause: str) -> None:
        super().__init__(f"{cause} At letter {start + 1}: {text[:start]}▶{text[start:stop]}◀{text[stop:]}")

    @classmethod
    def at(cls, text: str, node: ast.expr, cause: str) -> "Mistake":
        start, stop = (len(text.encode()[:offset].decode()) for offset in (node.col_offset, node.end_col_offset))
        return cls(text, start, stop, cause)


def one_line(expression: str) -> str:
    return " ".join(expression.replace("\N{MINUS SIGN}", "-").replace("\N{MULTIPLICATION SIGN}", "*").split())


def parsed(text: str) -> ast.expr:
    if not 0 < len(text) <= _LONGEST:
        raise ValueError(f"An expression has from 1 to {_LONGEST} letters, such as a - b, and this has {len(text)}.")
    if quote := re.search(r"['\"\\#\0]", text):
        raise Mistake(text, *quote.span(), "An expression has only names, numbers and signs.")
    try:
        tree = ast.parse(text, mode="eval").body
    except SyntaxError as error:
        start = min((error.offset or len(text)) - 1, len(text) - 1)
        raise Mistake(text, start, start + 1, f"The expression cannot be read: {error.msg}.") from None
    except (RecursionError, MemoryError):
        tree = None
    if tree is None or _is_deeper(tree, _DEEPEST):
        raise ValueError(f"The expression has over {_DEEPEST} terms within one another. Work it out in steps.")
    return tree


def names_in(expression: str) -> list[str]:
    """Return those that are not of functions, in order."""
    return list(dict.fromkeys(_NAME.findall(expression)))


def with_names(expression: str, renamed: Mapping[str, str]) -> str:
    return _NAME.sub(lambda name: renamed.get(name[0], name[0]), expression)


def _is_deeper(node: ast.AST, depth: int) -> bool:
    return depth < 0 or any(_is_deeper(each, depth - 1) for each in ast.iter_child_nodes(node))
