import ast
import inspect
import subprocess
import sys
import zipfile
from pathlib import Path

import npe2
import pytest

import napari_sarcauchy as sc
from napari_sarcauchy.sar.despeckling import DespeckleSettings
from napari_sarcauchy.sar.formation import FormSettings
from napari_sarcauchy.sar.statistics import FitSettings
from napari_sarcauchy.sar.super_resolution import SuperResolveSettings

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "src" / "napari_sarcauchy"
LEVELS = ["core", "sar", "io", "plugin", "cli"]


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
    if level in ("core", "sar", "io"):
        assert not {name[0] for name in names} & {"napari", "qtpy", "magicgui", "pyqtgraph", "superqt"}


def test_importing_the_package_and_listing_the_plugin_load_nothing_heavy():
    code = "import sys, npe2, napari_sarcauchy; npe2.PluginManifest.from_distribution('napari-sarcauchy');"
    code += "print(*{'napari', 'qtpy', 'numba', 'rasterio'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_every_public_name_loads_and_is_documented():
    assert all(inspect.getdoc(getattr(sc, name)) for name in sc.__all__)


@pytest.mark.parametrize(
    ("function", "kind"),
    [
        (sc.despeckle, DespeckleSettings),
        (sc.super_resolve, SuperResolveSettings),
        (sc.form_image, FormSettings),
        (sc.fit_amplitude, FitSettings),
    ],
)
def test_a_function_takes_each_setting_with_its_default(function, kind):
    defaults = {name: each.default for name, each in list(inspect.signature(function).parameters.items())[1:]}
    assert defaults == kind().as_plain()


def test_the_manifest_is_valid_and_its_commands_import():
    npe2.PluginManifest.from_file(ROOT / "napari.yaml").validate_imports()
    assert (ROOT / "napari.yaml").resolve() == (PACKAGE / "napari.yaml").resolve()


def test_the_wheel_holds_the_manifest_and_makes_the_samples(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path)
    assert (tmp_path / "napari_sarcauchy" / "napari.yaml").read_bytes() == (PACKAGE / "napari.yaml").read_bytes()
    assert {path.relative_to(tmp_path) for path in tmp_path.rglob("*.npz")} == {
        Path("napari_sarcauchy", "sar", job, "refinement.npz") for job in ("despeckling", "super_resolution")
    }
    code = "from napari_sarcauchy.plugin import samples; print(samples.__file__, len(samples.ship_wake()))"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert printed.strip() == f"{tmp_path / 'napari_sarcauchy' / 'plugin' / 'samples.py'} 4"
