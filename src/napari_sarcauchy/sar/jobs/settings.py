"""Settings that describe themselves: a job's dataclass is the one home of its defaults, ranges and help."""

import math
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np


@dataclass(frozen=True)
class Spec:
    """What a form, a flag or an error message needs to know about one setting."""

    label: str
    help: str
    kind: type
    limits: tuple[float, float] | None = None
    choices: Collection[Any] | None = None
    unit: str = ""
    optional: bool = False
    """Whether ``None`` is allowed. It means "work it out from the data"."""
    advanced: bool = False
    methods: Collection[str] | None = None
    """The methods that read this setting, if not all do."""
    slider: bool = False
    """Whether it is worth dragging. The slider is logarithmic."""
    pair: bool = False
    """Whether the value is several numbers, each within the limits."""
    count: int = 2
    """How many."""
    is_path: bool = False
    """Whether text is the name of a file."""
    word: str | None = None
    """A third choice, beside true and false."""
    odd: bool = False
    """Whether it is the side of a window, which needs a centre."""

    @property
    def how_many(self) -> str:
        return {2: "two numbers", 4: "four numbers"}[self.count] if self.pair else "a number"

    def checked(self, name: str, value: Any) -> Any:
        """Return the value as a plain Python object, or raise a ``ValueError`` that says what is allowed."""
        if value is None and self.optional:
            return None
        if self.word and isinstance(value, str) and value == self.word:
            return value
        if self.pair:
            if np.shape(value) != (self.count,):
                raise ValueError(f"{name} must be {self.how_many}, not {value!r}.")
            return tuple(replace(self, pair=False, optional=False).checked(name, each) for each in value)
        if self.choices is not None:
            if not isinstance(value, str) or value not in self.choices:
                raise ValueError(f"{name} must be one of {', '.join(map(repr, self.choices))}, not {value!r}.")
            return str(value)
        if self.limits is not None:
            low, high = self.limits
            number = isinstance(value, Real) and not isinstance(value, bool) and low <= float(value) <= high
            if not number or (self.kind is int and not isinstance(value, Integral) and value != math.floor(value)):
                sort = "a whole number" if self.kind is int else "a number"
                span = f"from {low:.10g} to {high:.10g} {self.unit}".strip()
                raise ValueError(f"{name} must be {sort} {span}, not {value!r}.")
            if self.odd and value % 2 == 0:
                raise ValueError(f"{name} must be odd, so that it has a centre, not {value}.")
            return self.kind(value)
        if self.kind is str:
            return os.fspath(value) if isinstance(value, os.PathLike) else str(value)
        if self.kind is bool and value not in (True, False):
            raise ValueError(f"{name} must be true or false{f' or {self.word!r}' * bool(self.word)}, not {value!r}.")
        return bool(value) if self.kind is bool else value


def setting(default: Any, label: str, help: str, *, kind: type | None = None, **details: Any) -> Any:
    """Declare a field of a ``Settings`` dataclass. ``details`` are the remaining fields of ``Spec``."""
    details.setdefault("optional", default is None)
    kind = kind or (str if "choices" in details else float if default is None else type(default))
    return field(default=default, metadata={"spec": Spec(label, help, kind, **details)})


@dataclass(frozen=True, kw_only=True)
class Settings:
    SELECTOR: ClassVar[str] = "method"
    """The setting whose values the others' ``methods`` list."""

    FIRST: ClassVar[tuple[str, ...]] = ()
    """Those that a form shows before the ones that are inherited."""

    def __post_init__(self) -> None:
        for name, spec in self.specs().items():
            object.__setattr__(self, name, spec.checked(name, getattr(self, name)))

    @classmethod
    def specs(cls) -> dict[str, Spec]:
        return {each.name: each.metadata["spec"] for each in fields(cls) if "spec" in each.metadata}

    @classmethod
    def from_plain(cls, values: Mapping[str, Any]) -> Self:
        """Undo ``as_plain``. A setting that is left out keeps its default."""
        if unknown := set(values) - {each.name for each in fields(cls)}:
            raise ValueError(f"This job has no setting named {', '.join(sorted(unknown))}.")
        return cls(**values)

    def changed(self) -> dict[str, Any]:
        """Return the settings that are not at their defaults."""
        defaults = type(self)().as_plain()
        return {name: getattr(self, name) for name, value in self.as_plain().items() if value != defaults[name]}

    def as_plain(self) -> dict[str, Any]:
        """Return every setting as something that JSON can hold."""
        return {each.name: plain(getattr(self, each.name)) for each in fields(self)}


def plain(value: Any) -> Any:
    if isinstance(value, Settings):
        return value.as_plain()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
