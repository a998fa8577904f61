"""The penalties that can be chosen by name: ours, those that users register, and those of installed packages."""

import re
import weakref
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Protocol

from ..arrays import Array
from ..foreign import Named, name_of
from ..settings import setting
from .base import Family, Proximable
from .cauchy import Cauchy
from .derived import OwnFamily
from .gmc import GMC
from .l1 import L1
from .tv import TotalVariation

ENTRY_POINTS = "napari_sarcauchy.penalties"
BUILT_IN: dict[str, Family] = {"cauchy": Cauchy, "l1": L1, "tv": TotalVariation, "gmc": GMC}
NONE = "none"
_NAME = re.compile(r"\w[\w .+/-]*")


class Listener(Protocol):
    def penalties_changed(self) -> None: ...


class _Registry(Mapping[str, Family]):
    """A name that a setting holds brings its own penalty, so it is found in any process."""

    def __init__(self) -> None:
        self.registered: dict[str, OwnFamily] = {}
        self.listeners: weakref.WeakSet[Listener] = weakref.WeakSet()

    def __getitem__(self, name: str) -> Family:
        if isinstance(name, Named) and isinstance(name.held, OwnFamily):
            return name.held
        if name in BUILT_IN:
            return BUILT_IN[name]
        if name not in self.registered:
            self.registered[name] = _loaded(self._installed[name])
        return self.registered[name]

    def __contains__(self, name: object) -> bool:
        return isinstance(name, Named) or name in BUILT_IN or name in self.registered or name in self._installed

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*BUILT_IN, *self._installed, *self.registered]))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    @cached_property
    def _installed(self) -> dict[str, EntryPoint]:
        """Each is imported only when it is chosen, so that a broken one spoils nothing else."""
        return {each.name: each for each in entry_points(group=ENTRY_POINTS) if each.name != NONE}


@dataclass(frozen=True)
class _Names(Collection[str]):
    """The names in the registry as it stands, with some added and some left out."""

    added: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()

    def __contains__(self, name: object) -> bool:
        return name in self.added or (name in PENALTIES and name not in self.left_out)

    def __iter__(self) -> Iterator[str]:
        return (name for name in [*PENALTIES, *self.added] if name not in self.left_out)

    def __len__(self) -> int:
        return sum(1 for _ in self)


PENALTIES = _Registry()
WITH_GAMMA = _Names(left_out=tuple(name for name, family in BUILT_IN.items() if not family.has_gamma))
_OR_NONE = _Names(added=(NONE,))


def register_penalty(name: str, function: Callable[[Array, float], Array] | Proximable) -> None:
    """Add a penalty to every job, every open form, Compare and the Penalty tab.

    Its proximal map and its derivatives are worked out numerically, and it need not be convex. Jobs scale it to the
    height of the Cauchy penalty at 3γ, so that their defaults suit it.

    Parameters
    ----------
    name : what ``penalty=`` then takes. Registering a name again replaces its penalty.
    function : ``function(t, gamma)`` gives the penalty of each magnitude in the array ``t``, for the scale ``gamma``.
        It must be finite from t = 0 on, and never fall. An object with ``value(x)`` and ``prox(x, step)`` serves too.
    """
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise ValueError(f"A penalty's name must be letters, digits, spaces and hyphens, not {name!r}.")
    if name in (*BUILT_IN, NONE):
        raise ValueError(f"The name {name!r} is that of a built-in penalty. Choose another.")
    PENALTIES.registered[name] = OwnFamily(name, function)
    for listener in list(PENALTIES.listeners):
        listener.penalties_changed()


def penalty_setting(help: str, *, or_none: bool = False, **details: Any) -> Any:
    """Declare a job's choice of penalty."""
    choices = _OR_NONE if or_none else PENALTIES
    return setting("cauchy", "Penalty", help, choices=choices, resolve=_resolved, **details)


def missing_note(name: object) -> str | None:
    """Say so if a stored result names a penalty that this program does not have."""
    if not isinstance(name, str) or name in _OR_NONE:
        return None
    return f"The penalty {name!r} is not registered. Call register_penalty, or install the package that has it."


def _resolved(value: Any) -> str | None:
    if isinstance(value, str) and (note := missing_note(value)):
        raise ValueError(f"penalty must be one of {', '.join(map(repr, PENALTIES))}, not {value!r}. {note}")
    if isinstance(value, str):
        return None if value in (*BUILT_IN, NONE) else Named(value).holding(PENALTIES[value])
    if callable(value) or hasattr(value, "prox"):
        name = f"own {name_of(value)}"
        return Named(name).holding(OwnFamily(name, value))
    return None


def _loaded(entry: EntryPoint) -> OwnFamily:
    try:
        source = entry.load()
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise ValueError(f"The penalty {entry.name!r} could not be loaded from {entry.value} ({cause}).") from error
    return OwnFamily(entry.name, source)
