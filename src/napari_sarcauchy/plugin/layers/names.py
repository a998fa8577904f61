"""Names that begin with what sets a thing apart."""

import re
from collections.abc import Callable, Collection
from pathlib import PurePath

from ...core.settings import BETWEEN_PATHS, Settings, plain, unread_in, values_of

SEPARATOR = " · "
_WORDS = "method", "penalty", "solver"  # whose values speak for themselves
_FILES = "dem", "geoid"  # which go by their names alone
_JOINS = " _-,·"
_WORD = re.compile(rf"(?:\d+(?:\.\d+)?|[^\W\d_]+|.)[{re.escape(_JOINS)}]*", re.DOTALL)  # with what joins it to the next
_MOST = 3  # settings in a layer's name


def result_name(what: str, settings: Settings, source: str, besides: Collection[str] = ()) -> str:
    """Return such as "Despeckled, strength 1.5 · VV Spain". ``besides`` are settings that ``what`` tells already."""
    changed = [name for name in settings.changed() if name not in besides][:_MOST]
    return ", ".join(filter(None, [what, settings_text(settings, changed)])) + SEPARATOR + source


def settings_text(settings: Settings, names: Collection[str] | None = None) -> str:
    """Return these settings, or else those that are not at their defaults. One that has no effect is left out."""
    names = settings.changed() if names is None else names
    unread = unread_in(settings)
    told = (_told(name, value) for name, value in values_of(settings).items() if name in names and name not in unread)
    return ", ".join(told)


def _told(name: str, value: object) -> str:
    label = name.replace("_", " ")
    match plain(value):
        case None:
            return f"{label} auto"
        case bool(is_on):
            return label if is_on else f"no {label}"
        case str(text):
            text = " and ".join(PurePath(each).name for each in text.split(BETWEEN_PATHS)) if name in _FILES else text
            return text if name in _WORDS and text != "none" else f"{label} {text}"
        case int():
            return f"{label} {value}"
        case float():
            return f"{label} {value:.4g}"
        case [int() | float(), *_] as numbers:
            return f"{label} {' '.join(f'{each:.4g}' for each in numbers)}"
    return f"own {label}"


def shortened(name: str, others: Collection[str], fits: Callable[[str], bool]) -> str:
    """Keep the words that tell a name from the others, and as much of its start as then fits."""
    if fits(name):
        return name
    words, kept = _WORD.findall(name), set[int]()
    bare = [word.strip(_JOINS) for word in words]
    rivals = ({word.strip(_JOINS) for word in _WORD.findall(other)} for other in others)
    lacking = ([at for at, word in enumerate(bare) if word not in rival] for rival in rivals)
    for places in sorted(filter(None, lacking), key=len):
        if kept.isdisjoint(places):
            kept.add(places[0])

    def with_start(count: int) -> str:
        return re.sub("…+", "…", "".join(word if at < count or at in kept else "…" for at, word in enumerate(words)))

    return next(filter(fits, map(with_start, range(len(words), 0, -1))), with_start(0))
