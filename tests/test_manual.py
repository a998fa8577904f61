import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import napari_sarcauchy as sc
from napari_sarcauchy.core.penalties import PENALTIES

ROOT = Path(__file__).parent.parent
PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
EXAMPLES = [
    pytest.param(code, id=path.name)
    for path, text in PAGES.items()
    for code in re.findall(r"(?s)```python\n(.*?)```", text)
]


@pytest.mark.parametrize("code", EXAMPLES)
def test_an_example_runs_and_prints_numbers(code, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(PENALTIES, "registered", {})  # an example registers one
    exec(code, {})
    printed = capsys.readouterr().out
    assert re.search(r"\d", printed)
    assert "nan" not in printed


def test_links_between_pages_lead_somewhere():
    targets = [path.parent / link for path, text in PAGES.items() for link in re.findall(r"\]\((?!http)([^)#]+)", text)]
    assert targets
    assert [target for target in targets if not target.exists()] == []


def test_the_site_builds_with_no_warning_and_needs_no_network(tmp_path):
    built = subprocess.run(
        [sys.executable, "-m", "mkdocs", "build", "-d", tmp_path], cwd=ROOT, capture_output=True, text=True
    )
    assert built.returncode == 0, built.stderr  # it is strict, so a broken link or anchor fails it
    pages = {path.name: path.read_text(encoding="utf-8") for path in tmp_path.glob("*.html")}
    assert [name for name, text in pages.items() if re.search(r'<(script|link|img)[^>]+="(https?:)?//', text)] == []
    assert [name for name in sc.__all__ if f">sc.{name}" not in pages["api.html"]] == []
    assert "Variation below it is smoothed" in pages["api.html"]


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == sc.__version__
    assert all(each["title"] in " ".join(PAGES[ROOT / "README.md"].split()) for each in citation["references"])
