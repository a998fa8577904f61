"""Settings that describe themselves: a job's dataclass is the one home of its defaults, ranges and help.

A chain nests the settings of its steps. Functions, flags, forms and stored records all see one flat list of names,
which ``entries_of`` gives.
"""

import inspect
import math
import os
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from numbers import Integral, Real
from typing import Any, ClassVar, NamedTuple, Protocol, Self, TypeVar, cast, runtime_checkable

import numpy as np

BETWEEN_PATHS = " | "


@runtime_checkable
class NamedImage(Protocol):
    """An image that stands in for a file. A record holds its name."""

    name: str
    shape: tuple[int, ...]


@dataclass(frozen=True)
class Spec:
    """What a form, a flag or an error message needs to know about one setting."""

    FEW: ClassVar[int] = 12
    """The most choices that a line of help lists."""

    label: str
    help: str
    kind: type
    limits: tuple[float, float] | None = None
    choices: Collection[str] | None = None
    unit: str = ""
    optional: bool = False
    """Whether ``None`` is allowed. It means "work it out from the data"."""
    advanced: bool = False
    methods: Collection[str] | None = None
    """The methods that read this setting, if not all do."""
    needs: tuple[str, Collection[str]] | None = None
    """Another setting, and the values of it with which this one is read."""
    slider: bool = False
    """Whether it is worth dragging. The slider is logarithmic."""
    pair: bool = False
    """Whether the value is several numbers, each within the limits."""
    count: int = 2
    """How many."""
    is_path: bool = False
    """Whether text is the name of a file."""
    several: bool = False
    """Whether it may be a list of files. They are then held as one text, with ``BETWEEN_PATHS``."""
    empty: str = "auto"
    """What ``None`` is called."""
    word: str | None = None
    """A third choice, beside true and false."""
    odd: bool = False
    """Whether it is the side of a window, which needs a centre."""
    resolve: Callable[[object], str | None] | None = None
    """Turns a user's own function into a choice that holds it, and gives None for a plain choice."""

    @property
    def how_many(self) -> str:
        return {2: "two numbers", 4: "four numbers"}[self.count] if self.pair else "a number"

    def conditions(self, selector: str) -> dict[str, Collection[str]]:
        """Return the settings that decide whether this one is read, each with the values at which it is."""
        conditions = {} if self.methods is None else {selector: self.methods}
        return conditions | dict([self.needs] if self.needs else [])

    def checked(self, name: str, value: Any) -> Any:
        """Return the value as a plain Python object, or raise a ``ValueError`` that says what is allowed."""
        if value is None and self.optional:
            return None
        if self.pair:
            if np.shape(value) != (self.count,):
                raise ValueError(f"{name} must be {self.how_many}, not {value!r}.")
            single = replace(self, pair=False, optional=False)
            return tuple(single.checked(name, each) for each in value)
        if self.resolve and (own := self.resolve(value)):
            return own
        if self.choices is not None:
            return _checked_choice(name, value, self.choices)
        if self.limits is not None:
            return self._checked_number(name, value, *self.limits)
        if self.kind is bool:
            return self._checked_switch(name, value)
        if self.several and isinstance(value, list | tuple):
            listed = tuple(replace(self, several=False).checked(name, each) for each in value)
            return BETWEEN_PATHS.join(listed) or None if all(isinstance(each, str) for each in listed) else listed
        if self.is_path and isinstance(value, NamedImage):
            return value
        return os.fspath(value) if isinstance(value, os.PathLike) else str(value)

    def _checked_number(self, name: str, value: Any, low: float, high: float) -> object:
        is_within = isinstance(value, Real) and not isinstance(value, bool) and low <= float(value) <= high
        if not is_within or (self.kind is int and not isinstance(value, Integral) and value != math.floor(value)):
            sort = "a whole number" if self.kind is int else "a number"
            span = f"from {low:.10g} to {high:.10g} {self.unit}".strip()
            raise ValueError(f"{name} must be {sort} {span}, not {value!r}.")
        if self.odd and value % 2 == 0:
            raise ValueError(f"{name} must be odd, so that it has a centre, not {value}.")
        return self.kind(value)

    def _checked_switch(self, name: str, value: object) -> object:
        if isinstance(value, str) and value == self.word:
            return value
        if value not in (True, False):
            allowed = f"true or false or {self.word!r}" if self.word else "true or false"
            raise ValueError(f"{name} must be {allowed}, not {value!r}.")
        return bool(value)


def _checked_choice(name: str, value: object, choices: Collection[str]) -> str:
    if value is None and "none" in choices:
        return "none"
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
    return str(value)


def setting(default: object, label: str, help: str, *, kind: type | None = None, **details: Any) -> Any:
    """Declare a field of a ``Settings`` dataclass. ``details`` are the remaining fields of ``Spec``."""
    details.setdefault("optional", default is None)
    if kind is None and "choices" in details:
        kind = str
    elif kind is None:
        kind = float if default is None else type(default)
    return field(default=default, metadata={"spec": Spec(label, help, kind, **details)})


def argument(default: object, help: str, *, compare: bool = True) -> Any:
    """Declare a field that a function takes, but that no flag or control can be made for, such as an array."""
    return field(default=default, compare=compare, metadata={"help": help})


class _Nesting(NamedTuple):
    kind: type["Settings"]
    switch: str | None
    renamed: Mapping[str, str]
    details: Mapping[str, Any]


def nested(
    kind: type["Settings"], *, switch: str | None = None, renamed: Mapping[str, str] = {}, **details: Any
) -> Any:
    """Declare a field that holds the settings of one step of a chain.

    ``switch`` is the chain's setting that turns the step on. A name that the chain has too is the chain's, unless the
    step's is ``renamed``. ``details`` are fields of ``Spec`` that then hold for all of the step's settings.
    """
    return field(default_factory=kind, metadata={"nesting": _Nesting(kind, switch, renamed, details)})


class Entry(NamedTuple):
    """One setting in the flat list."""

    step: str | None
    """The field that holds the settings of its step, if it is nested."""
    field: str
    annotation: object
    help: str
    spec: Spec | None
    switch: str | None = None
    """The setting that turns its step on."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    SELECTOR: ClassVar[str] = "method"
    """The setting whose values the others' ``methods`` list."""

    FIRST: ClassVar[tuple[str, ...]] = ()
    """Those that a form shows before the ones that are inherited."""

    def __post_init__(self) -> None:
        for each in fields(self):
            if spec := each.metadata.get("spec"):
                object.__setattr__(self, each.name, spec.checked(each.name, getattr(self, each.name)))

    @classmethod
    def specs(cls) -> dict[str, Spec]:
        """Return the description of each setting that has a flag and a control, by its name."""
        return {name: entry.spec for name, entry in entries_of(cls).items() if entry.spec}

    @classmethod
    def from_plain(cls, values: Mapping[str, object]) -> Self:
        """Return the settings with the ``values`` that ``as_plain`` gave. One that is left out keeps its default."""
        return with_values(cls(), values)

    def changed(self) -> dict[str, object]:
        """Return the settings that are not at their defaults, by their names."""
        defaults = type(self)().as_plain()
        return {name: value for name, value in values_of(self).items() if plain(value) != defaults[name]}

    def as_plain(self) -> dict[str, object]:
        """Return every setting, by its name, as something that JSON can hold."""
        return plain(values_of(self))

    def _unread(self) -> Iterator[tuple[str, str]]:
        """Yield the name of each setting that has no effect beside the others, and the reason."""
        values = values_of(self)
        for name, entry in entries_of(type(self)).items():
            conditions = entry.spec.conditions(self.SELECTOR) if entry.spec else {}
            if entry.step and entry.spec and entry.spec.needs is None:
                conditions = {}  # its methods are those of its own step
            unmet = next((other for other, allowed in conditions.items() if values[other] not in allowed), None)
            if entry.switch and not values[entry.switch]:
                yield name, f"{entry.switch} is off"
            elif unmet:
                yield name, f"the {unmet} {values[unmet]!r} does not read it"
            elif entry.step and (reason := dict(getattr(self, entry.step)._unread()).get(entry.field)):
                yield name, reason


AnySettings = TypeVar("AnySettings", bound=Settings)


@cache
def _entries(kind: type) -> dict[str, Entry]:
    entries = {}
    own = {each.name for each in fields(kind)}
    for each in fields(kind):
        if (nesting := each.metadata.get("nesting")) is None:
            spec = each.metadata.get("spec")
            help = spec.help if spec else each.metadata.get("help", "")
            entries[each.name] = Entry(None, each.name, each.type, help, spec)
            continue
        for inner, entry in entries_of(nesting.kind).items():
            name, spec = nesting.renamed.get(inner, inner), entry.spec
            if spec and name != inner:
                spec = replace(spec, label=name.replace("_", " ").capitalize(), advanced=True)
            if spec:
                spec = replace(spec, **nesting.details)
            if name not in own:
                entries[name] = entry._replace(step=each.name, spec=spec, switch=nesting.switch)
    return entries


def entries_of(kind: type[Settings]) -> Mapping[str, Entry]:
    """Return every setting by its name, with those of any steps among them."""
    return _entries(cast(type, kind))


def values_of(settings: Settings) -> dict[str, Any]:
    return {
        name: getattr(getattr(settings, entry.step) if entry.step else settings, entry.field)
        for name, entry in entries_of(type(settings)).items()
    }


def with_values(settings: AnySettings, values: Mapping[str, object]) -> AnySettings:
    """Return the settings with these values in place of their own."""
    entries = entries_of(type(settings))
    if unknown := set(values) - set(entries):
        raise ValueError(f"This job has no setting named {', '.join(sorted(unknown))}.")
    own: dict[str, Any] = {}
    of_steps: dict[str, dict[str, object]] = {}
    for name, value in values.items():
        entry = entries[name]
        if entry.step is None:
            own[name] = value
        else:  # checked here, so that an error gives the name that the user knows
            of_steps.setdefault(entry.step, {})[entry.field] = entry.spec.checked(name, value) if entry.spec else value
    for step, its_values in of_steps.items():
        own[step] = with_values(getattr(settings, step), its_values)
    return replace(settings, **own)


def unread_in(settings: Settings) -> dict[str, str]:
    """Return the reason why each setting has no effect, for those that have none."""
    return dict(settings._unread())


def with_defaults(settings: AnySettings, names: Collection[str]) -> AnySettings:
    """Return the settings with these put back to their defaults."""
    defaults = values_of(type(settings)())
    return with_values(settings, {name: defaults[name] for name in names})


def described(kind: type[AnySettings]) -> type[AnySettings]:
    """Add the help for each setting to the docstring of a class that users make themselves."""
    lines = [f"{name} : {explained(entry, kind.SELECTOR)}" for name, entry in entries_of(kind).items()]
    kind.__doc__ = "\n".join([inspect.cleandoc(kind.__doc__ or ""), "", "Parameters", "----------", *lines])
    return kind


def explained(entry: Entry, selector: str) -> str:
    """Return a setting's help, with its choices, its range, and the methods that read it."""
    spec, sentences = entry.spec, [entry.help]
    if spec and spec.choices and len(spec.choices) <= spec.FEW:
        sentences.append(f"One of {', '.join(map(repr, spec.choices))}.")
    if spec and spec.limits:
        sentences.append(f"From {spec.limits[0]:g} to {spec.limits[1]:g} {spec.unit}".strip() + ".")
    for other, allowed in spec.conditions(selector).items() if spec else ():
        sentences.append(f"Read only with the {other} {' or '.join(map(repr, sorted(allowed)))}.")
    return " ".join(sentences)


def plain(value: object) -> Any:
    """Return a value as something that JSON can hold."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, int | float | None) and not isinstance(value, np.generic):
        return value
    if isinstance(value, Settings):
        return value.as_plain()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return value.name if isinstance(value, NamedImage) else value
