"""Running jobs in a terminal: progress, notes, and batches."""

import sys
import warnings
from collections.abc import Callable, Sequence
from itertools import chain, count
from pathlib import Path
from typing import Any, TypeVar

from tqdm import tqdm

from ..core.progress import Work
from ..io.access.atomic import check_suffix, check_target

Result = TypeVar("Result")


def tell(text: object, *_: object, **__: object) -> None:
    tqdm.write(f"sarcauchy: {' '.join(str(text).split())}", sys.stderr)


def shown(work: Work[Result], label: str) -> Result:
    """Run a job under a progress bar. Into a log, it prints a line at each quarter."""
    quarters = 0
    with tqdm(total=100, leave=False, disable=None, bar_format="{desc} {bar} {n} % {remaining}") as bar:
        try:
            while True:
                progress = next(work)
                bar.set_description_str(f"{label}: {progress.stage}", refresh=False)
                bar.update(max(round(100 * progress.fraction) - bar.n, 0))
                if bar.disable and int(4 * progress.fraction) > quarters:
                    quarters = int(4 * progress.fraction)
                    print(f"{label}: {25 * quarters} %", file=sys.stderr)
                if progress.note:
                    tell(f"{label}: {progress.note}")
        except StopIteration as end:
            return end.value
        except ValueError as error:
            raise ValueError(f"{label}: {error}") from error
        finally:
            work.close()


def is_folder(output: str) -> bool:
    return Path(output).is_dir() or output.endswith(("/", "\\"))


def outputs_for(
    inputs: Sequence[Path], output: str, suffixes: tuple[str, ...], tag: str, protected: Sequence[Path] = ()
) -> list[Path]:
    """Return a file for each input: the one named, or else files in the folder named that take no input's name."""
    target = Path(output)
    if not is_folder(output) and len(inputs) == 1:
        check_suffix(target, suffixes, "These results")
        check_target(target, inputs)
        return [target]
    if not is_folder(output) and target.suffix:
        raise ValueError(f"With several inputs, the last argument must be a folder for the results, not {output}.")
    target.mkdir(parents=True, exist_ok=True)
    taken, outputs = {each.resolve() for each in (*inputs, *protected)}, []
    for path in inputs:
        stem = f"{path.resolve().stem}_{tag}"
        stems = chain([stem], (f"{stem}_{number}" for number in count(2)))
        names = (target / f"{each}{suffixes[0]}" for each in stems)
        name = next(each for each in names if each.resolve() not in taken)
        taken.add(name.resolve())
        outputs.append(name)
    return outputs


def for_each(task: Callable[[Any, Any], None], inputs: Sequence[Any], outputs: Sequence[Any]) -> int:
    """Do every one, whatever becomes of the others, and return the exit status."""
    failures = 0
    with warnings.catch_warnings():
        warnings.showwarning = tell  # type: ignore[assignment]
        for source, output in zip(inputs, outputs, strict=True):
            try:
                task(source, output)
            except Exception as error:
                name = source.name if isinstance(source, Path) else ""
                cause = str(error) if isinstance(error, ValueError | OSError) else f"{type(error).__name__} {error}"
                tell(cause if name in cause else f"{name}: {cause}")
                failures += 1
    return int(failures > 0)
