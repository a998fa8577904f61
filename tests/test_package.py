import inspect
import os
import subprocess
import sys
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
    for option in function.job.options:
        assert defaults.pop(option) is None
    assert defaults == kind().as_plain()


def test_the_manifest_is_valid_and_its_commands_import():
    npe2.PluginManifest.from_file(ROOT / "napari.yaml").validate_imports()
    assert (ROOT / "napari.yaml").resolve() == (PACKAGE / "napari.yaml").resolve()


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A wheel that is built here and installed in a folder outside the checkout."""
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    install = ["-m", "pip", "install", "--quiet", "--no-deps", "--no-index", "--target", folder / "site"]
    subprocess.run([sys.executable, *install, *folder.glob("*.whl")], check=True)
    return folder / "site"


def run_outside(site, *arguments):
    environment = os.environ | {"PYTHONPATH": str(site)}
    return subprocess.check_output([sys.executable, *arguments], cwd=site.parent, env=environment, text=True)


def test_the_wheel_runs_the_commands(installed):
    command = next(installed.glob("*/sarcauchy*"))
    run_outside(installed, command, "simulate", "sea.tif", "--rows", "64", "--columns", "64")
    run_outside(installed, command, "despeckle", "sea.tif", "smooth.tif")
    run_outside(installed, command, "super-resolve", "smooth.tif", "fine.tif", "--looks", "100")
    assert "128×128" in run_outside(installed, command, "info", "fine.tif")


def test_the_wheel_opens_the_app_and_every_simulated_sample(installed):
    code = """
import napari, npe2
from napari_sarcauchy.plugin import app
viewer = napari.Viewer()
app.set_up(viewer, [])
for sample in npe2.PluginManager.instance().get_manifest(app.PLUGIN).contributions.sample_data:
    if "download" not in sample.display_name:
        viewer.open_sample(app.PLUGIN, sample.key)
print(app.__file__, len(viewer.window.dock_widgets), len(viewer.layers))
viewer.close()
"""
    assert run_outside(installed, "-c", code).split()[-3:] == [
        str(installed / PACKAGE.name / "plugin" / "app.py"),
        "7",
        "17",
    ]
