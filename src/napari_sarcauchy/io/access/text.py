"""Text as editors and spreadsheets leave it."""

import codecs
import math
import re
import unicodedata
from contextlib import suppress

_MOST_ABOVE = 4096  # letters in which a header is sought


def encoding_of(start: bytes) -> str:
    """Tell it from a file's first bytes: by a byte order mark, else UTF-8 if that fits, else Windows' own."""
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def decoded(content: bytes) -> str:
    return content.decode(encoding_of(content), errors="replace")


def table_dialect(text: str, column: str) -> tuple[str, str]:
    """Return a table from its header on, and the letter that parts its cells.

    The header is the first line with a cell that ``column`` matches, so titles above it are passed over.
    """
    text = text.lstrip("\r\n")
    hint = re.match(r"sep=(.)[\r\n]+", text)
    text = text[hint.end() if hint else 0 :]
    if named := re.search(rf"(^|[\r\n,;\t|])[ \"#]*({column})[ \"]*($|[\r\n,;\t|])", text[:_MOST_ABOVE], re.I):
        text = text[max(text.rfind(end, 0, named.start(2)) for end in "\r\n") + 1 :]
    return text, hint[1] if hint else max(",;\t", key=re.split(r"[\r\n]", text, maxsplit=1)[0].count)


def plain_digits(text: str) -> str:
    """Return a number's text with ASCII's digits and minus sign."""
    return unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").strip()


def number_in(text: str) -> float | None:
    """Return the number in a cell, with a decimal point or a decimal comma."""
    with suppress(ValueError):
        return value if math.isfinite(value := float(plain_digits(text).replace(",", "."))) else None
    return None
