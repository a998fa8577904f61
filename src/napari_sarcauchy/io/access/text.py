"""Text as editors and spreadsheets leave it."""

import codecs
import re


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


def table_dialect(text: str) -> tuple[str, str]:
    """Return a table from its header on, and the letter that parts its cells."""
    text = text.lstrip("\r\n")
    if hint := re.match(r"sep=(.)[\r\n]+", text):
        return text[hint.end() :], hint[1]
    return text, max(",;\t", key=re.split(r"[\r\n]", text, maxsplit=1)[0].count)
