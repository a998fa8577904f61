import subprocess
import sys
from pathlib import Path

import pytest

from napari_sarcauchy.cli.main import main

SAMPLE = Path(__file__).parents[2] / "sample_data" / "simulated_town_slc.tif"
# Runs the real command, and closes its window in the middle of a job.
DRIVER = """
import sys, napari
from napari.qt import get_qapp
from qtpy.QtCore import QTimer
from napari_sarcauchy.cli.main import main

def start():
    viewer = napari.current_viewer()
    if viewer is None or not viewer.window.dock_widgets:
        return QTimer.singleShot(100, start)
    print([layer.name for layer in viewer.layers], list(viewer.window.dock_widgets))
    dock = next(iter(viewer.window.dock_widgets.values()))
    dock.form.controls["iterations"].value = "100000"
    viewer.layers.events.inserted.connect(lambda _: QTimer.singleShot(0, app.quit))  # the first estimate
    dock.run_button.click()

app = get_qapp()
run = napari.run
napari.run = lambda: (QTimer.singleShot(0, start), run())
sys.exit(main(sys.argv[1:]))
"""


@pytest.mark.parametrize(("files", "layer"), [([], "simulated town"), ([SAMPLE], "simulated_town_slc")])
def test_the_command_opens_the_viewer_with_the_docks_and_exits_cleanly(files, layer):
    ended = subprocess.run([sys.executable, "-c", DRIVER, *files], capture_output=True, text=True, timeout=600)
    assert (ended.returncode, "Traceback" in ended.stderr) == (0, False), ended.stderr
    assert all(name in ended.stdout for name in (f"'{layer}'", "Despeckle", "SAR results"))


def test_a_bad_file_gets_one_line(tmp_path, capsys):
    assert main([str(tmp_path / "absent.tif")]) == 1
    assert capsys.readouterr().err == f"sarcauchy: {tmp_path / 'absent.tif'} does not exist. Check the path.\n"


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can be without a display.")
def test_a_missing_display_gets_a_message(monkeypatch, capsys):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert main([]) == 1
    assert "needs a display" in capsys.readouterr().err
