"""Names that begin with what sets a thing apart."""

import re
from collections.abc import Callable, Collection
from difflib import SequenceMatcher

from ...core.settings import Settings, plain, unread_in, values_of

SEPARATOR = " · "
_WORDS = "method", "penalty", "solver"  # whose values speak for themselves
_PARTS = re.compile(r"[^\s_]+[\s_]*|[\s_]+")  # a word, with the spaces or underscores after it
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
            return text if name in _WORDS and text != "none" else f"{label} {text}"
        case int():
            return f"{label} {value}"
        case float():
            return f"{label} {value:.4g}"
        case [int() | float(), *_] as numbers:
            return f"{label} {' '.join(f'{each:.4g}' for each in numbers)}"
    return f"own {label}"


def shortened(name: str, others: Collection[str], fits: Callable[[str], bool]) -> str:
    """Drop the words that a name shares with the most alike of the others, longest run first, until it fits."""
    words = _PARTS.findall(name)
    rivals = [SequenceMatcher(None, words, _PARTS.findall(each), False) for each in set(others) - {name}]
    if fits(name) or not rivals:
        return name
    shared = max(rivals, key=SequenceMatcher.ratio).get_matching_blocks()
    for first, _, count in sorted(shared, key=lambda run: -len("".join(words[run.a : run.a + run.size]))):
        for last in reversed(range(first, first + count)):
            words[last] = "…"
            if fits(text := re.sub("…+", "…", "".join(words))):
                return text
    return re.sub("…+", "…", "".join(words))
