import re
from pathlib import Path

import pytest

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
    exec(code, {})
    printed = capsys.readouterr().out
    assert re.search(r"\d", printed)
    assert "nan" not in printed


def test_links_between_pages_lead_somewhere():
    targets = [path.parent / link for path, text in PAGES.items() for link in re.findall(r"\]\((?!http)([^)#]+)", text)]
    assert targets
    assert [target for target in targets if not target.exists()] == []
