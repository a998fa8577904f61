"""Run the tests with the oldest version of each dependency that we allow: ``python -m scripts.oldest [PYTEST ARGS]``.

It needs uv, which can resolve to the lowest versions, and a display or xvfb-run for the viewer's tests.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
_TOOLS = (
    "distributed",
    "hatchling",
    "hypothesis",
    "mkdocs<2",
    "netCDF4",
    "pytest",
    "pytest-qt",
    "pytest-xdist",
    "rioxarray",
)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        python, pins = str(Path(folder, "bin", "python")), str(Path(folder, "oldest.txt"))
        subprocess.run(["uv", "venv", "--python", sys.executable, folder], check=True)
        install = ["uv", "pip", "install", "--python", python]
        lowest = "--resolution", "lowest-direct", "--only-binary", ":all:"
        subprocess.run([*install, *lowest, "-r", str(ROOT / "pyproject.toml"), "--extra", "app"], check=True)
        frozen = subprocess.run(["uv", "pip", "freeze", "--python", python], check=True, capture_output=True, text=True)
        Path(pins).write_text(frozen.stdout)
        subprocess.run([*install, "--constraint", pins, "--editable", str(ROOT), *_TOOLS], check=True)
        return subprocess.run([python, "-m", "pytest", *sys.argv[1:]], cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main())
