"""MkDocs' hooks. They add the README, the contributors' page, and a reference made from the docstrings."""

import ast
import dataclasses
import inspect
import pkgutil
import re
import runpy
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

import napari_sarcauchy as sc

ROOT = Path(__file__).parent.parent
_SECTION = re.compile(r"^(Parameters|Returns)\n-+\n", re.MULTILINE)
_ENTRY = re.compile(r"^(\S[^:\n]*) : (.*(?:\n +.*)*)", re.MULTILINE)


def on_files(files: Files, config: Any) -> Files:
    for page, source in (("index.md", "README.md"), ("contributing.md", "CONTRIBUTING.md")):
        text = (ROOT / source).read_text(encoding="utf-8").replace("](docs/", "](")
        files.append(File.generated(config, page, content=text))
    files.append(File.generated(config, "api.md", content="\n\n".join(_reference())))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """A link to a file of the repository that is no page becomes plain text."""
    markdown = re.sub(r"\]\((\.\./)?CONTRIBUTING\.md", "](contributing.md", markdown)
    return re.sub(r"\[([^]]+)\]\((?:\.\./[^)]+|LICENSE|CITATION\.cff)\)", r"\1", markdown)


def _reference() -> Iterator[str]:
    yield "# API reference\n\nThese names keep working in later releases. `sc` is `napari_sarcauchy`."
    yield "## Functions and classes"
    for name in sorted(set(sc.__all__) - {"toolkit"}, key=str.lower):
        yield from _described(f"sc.{name}", getattr(sc, name))
    yield f"## The toolkit\n\n{inspect.getdoc(sc.toolkit)}"
    for name in sc.toolkit.__all__:
        yield from _described(f"sc.toolkit.{name}", getattr(sc.toolkit, name))
    yield "## What the functions return"
    for home in runpy.run_path(str(ROOT / "scripts" / "interface.py"))["RESULTS"]:
        yield from _described(home.partition(":")[2], pkgutil.resolve_name(f"napari_sarcauchy.{home}"), is_made=False)


def _described(name: str, item: Any, is_made: bool = True, level: int = 3) -> Iterator[str]:
    """A class that users never make is shown by its fields, and not by its signature."""
    yield f"{'#' * level} {name}"
    if is_made and (inspect.isroutine(item) or dataclasses.is_dataclass(item)):
        yield f"`{name}{_signature(item)}`"
    yield _as_markdown(_docstring(item))
    if not inspect.isclass(item) or issubclass(item, Exception):
        return
    if not is_made:
        yield from (f"`{field}`\n: {text}" if text else f"`{field}`" for field, text in _fields(item))
    for member, each in vars(item).items():
        if not member.startswith("_") and isinstance(each, property):
            yield f"`{member}`\n: {' '.join(_docstring(each).split()) or 'A property.'}"
    for member, each in vars(item).items():
        if not member.startswith("_") and inspect.isfunction(getattr(item, member)) and each.__doc__:
            yield from _described(f"{name.removeprefix('sc.')}.{member}", getattr(item, member), level=4)


def _signature(item: Any) -> str:
    parameters = (
        each for name, each in inspect.signature(item).parameters.items() if name[0] != "_" and name != "self"
    )
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


def _docstring(item: Any) -> str:
    """A dataclass or a named tuple that has none gives its signature as one."""
    text = inspect.getdoc(item) or ""
    return "" if text.startswith(f"{getattr(item, '__name__', '')}(") else text


def _as_markdown(docstring: str) -> str:
    summary, *sections = _SECTION.split(docstring)
    lines = [summary]
    for title, entries in zip(sections[::2], sections[1::2], strict=True):
        lines += [f"**{title}**", *(f"`{name}`\n: {' '.join(text.split())}" for name, text in _ENTRY.findall(entries))]
    return "\n\n".join(lines)


def _fields(kind: type) -> Iterator[tuple[str, str]]:
    """Python keeps no docstring of a field, so they are read from the source."""
    body = ast.parse(inspect.getsource(kind)).body[0].body  # type: ignore[attr-defined]
    for node, following in zip(body, [*body[1:], None], strict=True):
        if isinstance(node, ast.AnnAssign) and not (name := ast.unparse(node.target)).startswith("_"):
            text = following.value.value if isinstance(following, ast.Expr) else ""  # type: ignore[attr-defined]
            yield name, " ".join(text.split())
