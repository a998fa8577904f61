"""The rules of docs/architecture.md."""

import ast
import pkgutil
import re
from graphlib import TopologicalSorter
from pathlib import Path

import npe2
import pytest

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "src" / "napari_sarcauchy"
LEVELS = ["core", "sar", "io", "jobs", "plugin", "cli"]


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = path.relative_to(PACKAGE.parent).parts[: -node.level] if node.level else ()
            yield from ([*base, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names)


@pytest.mark.parametrize("level", LEVELS)
def test_imports_point_one_way(level):
    names = [name for path in (PACKAGE / level).rglob("*.py") for name in imported_by(path)]
    assert names
    assert not {name[1] for name in names if name[0] == "napari_sarcauchy"} & set(LEVELS[LEVELS.index(level) + 1 :])
    if level in ("core", "sar", "io", "jobs"):
        assert not {name[0] for name in names} & {"napari", "qtpy", "magicgui", "pyqtgraph", "superqt"}


@pytest.mark.parametrize("level", LEVELS)
def test_no_layer_imports_the_packages_top(level):
    ours = {
        name[1] for path in (PACKAGE / level).rglob("*.py") for name in imported_by(path) if name[0] == PACKAGE.name
    }
    assert ours <= set(LEVELS)


@pytest.mark.parametrize("level", LEVELS)
def test_no_circle_joins_the_packages_and_modules_of_a_layer(level):
    needs = {}
    for path in (PACKAGE / level).rglob("*.py"):
        own = path.relative_to(PACKAGE / level).parts[0].removesuffix(".py")
        used = {name[2] for name in imported_by(path) if name[:2] == [PACKAGE.name, level] and name[2:]}
        needs.setdefault(own, set()).update(used - {own})
    assert any(needs.values())
    TopologicalSorter(needs).prepare()  # raises an error that lists the circle


METHODS = {path.parent.name for path in PACKAGE.glob("sar/*/settings.py")}


def test_within_sar_a_method_is_used_only_through_its_package():
    used = {
        (path, ".".join(name))
        for path in (PACKAGE / "sar").rglob("*.py")
        for name in imported_by(path)
        if name[1:2] == ["sar"] and name[2] in METHODS and name[2] != path.relative_to(PACKAGE).parts[1]
    }
    assert used
    assert [(path.name, name) for path, name in used if name.count(".") > 3] == []


def test_every_folder_is_in_the_manual():
    tree = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    folders = [path.parent.name for path in PACKAGE.glob("*/**/__init__.py")]
    assert folders
    assert [name for name in folders if f"{name}/" not in tree] == []


def test_a_dock_has_at_most_two_bases_of_ours_and_no_part_knows_it():
    manifest = npe2.PluginManifest.from_file(ROOT / "napari.yaml").contributions
    homes = {command.id: command.python_name for command in manifest.commands}
    for widget in manifest.widgets:
        bases = pkgutil.resolve_name(homes[widget.command]).__mro__[1:]
        assert sum(base.__module__.startswith(PACKAGE.name) for base in bases) <= 2
    for path in [*PACKAGE.glob("plugin/tools/*.py"), *PACKAGE.glob("plugin/layers/*.py")]:
        assert not {"docks", "job_dock"} & {part for name in imported_by(path) for part in name}


def test_no_test_waits_for_a_time_or_takes_a_layer_by_its_place():
    fragile = re.compile(r"sleep\(|qtbot\.wait\(|qWait\(|perf_counter|layers\[[-:\d]")
    paths = set(ROOT.glob("tests/**/*.py")) - {Path(__file__)}
    assert [path.name for path in paths if fragile.search(path.read_text(encoding="utf-8"))] == []
