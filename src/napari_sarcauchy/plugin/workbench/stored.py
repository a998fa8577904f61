"""The runs and the docks' own controls, as a project keeps them."""

import weakref
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from napari.layers import Layer

from ...core.penalties import missing_note
from ...jobs.saved_settings import settings_in
from ...sar.image.provenance import provenance
from ..frame.task import Score
from ..frame.trace import Trace
from .bench import Bench
from .runs import RunRecord

_TEXTS = "title", "mark", "source", "python", "command", "tool", "how"


def stored_runs(bench: Bench, layers: Sequence[Layer], report: list[str]) -> list[dict[str, Any]]:
    """A layer is named by its place in ``layers``. What cannot be kept is added to the ``report``."""
    records = []
    for run in bench.runs:
        dock = bench.dock(run.title)
        work = None if run.kept is None else dock.keepers[run.tool].stored(run.kept, layers)
        if run.kept is not None and work is None:
            report.append(f"The table of run {run.number} is left out. Its settings are kept, so run it again.")
        records.append(
            {name: getattr(run, name) for name in (*_TEXTS, "number", "seconds", "report", "notes", "chosen")}
            | {
                "settings": provenance(dock.job, run.settings, {}) if run.settings else run.unusable_settings,
                "picks": {name: layers.index(each) if each in layers else None for name, each in run.picked().items()},
                "scores": [list(each) for each in run.scores],
                "trace": asdict(run.trace),
                "work": work,
            }
        )
    return records


def restore_run(bench: Bench, record: dict[str, Any], layers: Sequence[Layer | None]) -> str | None:
    """Return a note if its penalty is missing."""
    dock, stored = bench.dock(record["title"]), record["settings"]
    missing = stored and missing_note(stored["settings"].get("penalty"))
    picked = {name: None if index is None else layers[index] for name, index in record["picks"].items()}
    run = RunRecord(
        **{name: str(record[name]) for name in _TEXTS},
        number=int(record["number"]),
        seconds=float(record["seconds"]),
        report=list(map(str, record["report"])),
        notes=list(map(str, record["notes"])),
        chosen=dict(record["chosen"]),
        settings=settings_in(stored, dock.job) if stored and not missing else None,
        unusable_settings=stored if missing else None,
        picks={name: None if layer is None else weakref.ref(layer) for name, layer in picked.items()},
        scores=tuple(Score(*each) for each in record["scores"] if each[2] is not None),
        trace=Trace.from_plain(record["trace"]),
    )
    bench.runs.add(run)
    if record["work"]:
        keeper = dock.keepers[run.tool]
        run.kept = keeper.restored(record["work"], layers)
        keeper.show_kept(run.kept)
    return f"Run {run.number} cannot be repeated. {missing}" if missing else None
