"""Controls for a job's settings, made from their descriptions."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from numbers import Integral
from typing import Any

import numpy as np
from magicgui import widgets
from qtpy.QtCore import QObject, Signal
from qtpy.QtWidgets import QComboBox, QLabel

from ...core.penalties import PENALTIES
from ...core.settings import Settings, Spec, values_of, with_values
from .controls import ControlPanel, LogSlider, add_browsing

_AUTO = "auto"
_FINEST = 1e-4  # a spin box cannot show a smaller number


class SettingsForm:
    """One settings class's controls, the few that matter in view and the rest folded away."""

    def __init__(
        self,
        kind: type[Settings],
        panel: ControlPanel,
        in_view: Collection[str] | None = None,
        only: Collection[str] | None = None,
    ) -> None:
        self.kind = kind
        self._specs = {name: spec for name, spec in kind.specs().items() if only is None or name in only}
        self.controls: dict[str, Any] = {}
        self._labels: dict[str, QLabel] = {}
        for name in sorted(self._specs, key=lambda name: name not in ("method", "factor", *kind.FIRST)):
            spec = self._specs[name]
            rows = panel.main if (not spec.advanced if in_view is None else name in in_view) else panel.folded
            self.controls[name] = _control(name, spec)
            label = f"{spec.label} ({spec.unit})" if spec.unit else spec.label
            self._labels[name] = rows.add(label, self.controls[name], spec.help)
        self._unrounded: dict[str, tuple[Any, Any]] = {}
        self._known: Mapping[str, Any] = {}
        self.show(kind())
        self.on_change(lambda *_: self.show_chosen({}))  # it was chosen for other settings
        for name in {other for spec in self._specs.values() for other in spec.conditions(kind.SELECTOR)}:
            if name in self.controls:
                self.controls[name].changed.connect(self._show_what_applies)
        self._show_what_applies()
        if "penalty" in self.controls:
            self._penalties = _PenaltyList(self.controls["penalty"], self._specs["penalty"])

    def show(self, settings: Settings) -> None:
        values = values_of(settings)
        for name in self.controls:
            self.set(name, values[name])

    def set(self, name: str, value: Any) -> None:
        control = self.controls[name]
        is_text = isinstance(control, widgets.LineEdit)
        value = str(value) if isinstance(value, str) else value
        control.value = ("" if value is None else _brief(value, 10)) if is_text else value
        self._unrounded[name] = control.value, value

    def on_change(self, callback: Callable[..., None]) -> None:
        for control in self.controls.values():
            control.changed.connect(callback)

    def sweepable(self) -> dict[str, Spec]:
        """Return the single numbers that the chosen method reads."""
        return {
            name: spec for name, spec in self._specs.items() if spec.limits and not spec.pair and self._applies(name)
        }

    def read(self, **others: Any) -> Any:
        """Return the settings. Those that are hidden, since the method ignores them, keep their defaults."""
        values = {name: self._value(name) for name in self.controls if self._applies(name)}
        return with_values(self.kind(), values | others)

    def show_known(self, known: Mapping[str, Any]) -> None:
        """Show beside each "auto" what the input tells of it, which holds whatever the other settings are."""
        self._known = known
        self.show_chosen({})

    def show_chosen(self, chosen: Mapping[str, Any]) -> None:
        """Show beside each "auto" what the job chose for it."""
        chosen = {**self._known, **chosen}
        for name, spec in self._specs.items():
            if spec.optional:
                text = (
                    f"{_AUTO} ({_brief(chosen[name])})" if name in chosen and self._value_is_auto(name) else spec.empty
                )
                native = self.controls[name].native
                if isinstance(native, QComboBox):
                    native.setItemText(0, text)
                else:
                    native.setPlaceholderText(text)

    def _value_is_auto(self, name: str) -> bool:
        return self.controls[name].value in (None, "", _AUTO)

    def _value(self, name: str) -> Any:
        control = self.controls[name]
        shown, unrounded = self._unrounded[name]
        if control.value == shown:
            return unrounded
        if not isinstance(control, widgets.LineEdit):
            return control.value
        text, spec = control.value.strip(), self._specs[name]
        try:
            if text in ("", _AUTO) or spec.kind is str:
                return None if text in ("", _AUTO) else text
            numbers = tuple(map(float, re.split(r"[\s,;×x]+", text))) if spec.pair else float(text)
            return numbers * 2 if name == "shape" and np.size(numbers) == 1 else numbers
        except ValueError:
            raise ValueError(f"{spec.label} must be {spec.how_many}, or empty for auto, not {text!r}.") from None

    def _applies(self, name: str) -> bool:
        conditions = self._specs[name].conditions(self.kind.SELECTOR)
        return all(self.controls[other].value in allowed for other, allowed in conditions.items())

    def _show_what_applies(self) -> None:
        for name, control in self.controls.items():
            for widget in (self._labels[name], control.native):
                widget.setVisible(self._applies(name))


class _PenaltyList(QObject):
    """Keeps a box of penalties current. A signal carries the news, since any thread may register one."""

    _changed = Signal()

    def __init__(self, box: Any, spec: Spec) -> None:
        super().__init__(box.native)
        self._box, self._spec = box, spec
        self._changed.connect(self._relist)
        PENALTIES.listeners.add(self)

    def penalties_changed(self) -> None:
        with suppress(RuntimeError):  # its window has gone
            self._changed.emit()

    def _relist(self) -> None:
        with self._box.changed.blocked():
            chosen, self._box.choices = self._box.value, list(self._spec.choices or ())
            self._box.value = chosen
        if self._box.native.window().isVisible():  # in a closed window, what listens may be gone
            self._box.changed.emit(chosen)


def _control(name: str, spec: Spec) -> Any:
    if spec.choices is not None:
        choices: list[Any] = [(_AUTO, None)] * spec.optional + [(choice, choice) for choice in spec.choices]
        return widgets.ComboBox(name=name, choices=choices)
    if spec.word:
        return widgets.ComboBox(name=name, choices=[("no", False), ("yes", True), (spec.word, spec.word)])
    if spec.kind is bool:
        choices = [(_AUTO, None), ("yes", True), ("no", False)]
        return widgets.ComboBox(name=name, choices=choices) if spec.optional else widgets.CheckBox(name=name, text=" ")
    if spec.optional or spec.limits is None or 0 < spec.limits[0] < _FINEST:
        control = widgets.LineEdit(name=name)
        control.native.setPlaceholderText(spec.empty if spec.optional else "")
        if spec.is_path:
            add_browsing(control.native, spec.label, spec.several)
        return control
    low, high = spec.limits
    if spec.slider:
        return LogSlider(low, high)
    if spec.kind is int:
        return widgets.SpinBox(name=name, min=int(low), max=int(high), value=int(low), step=2 if spec.odd else 1)
    control = widgets.FloatSpinBox(name=name, min=low, max=high, value=low, step=0.1 if high <= 30 else 1)
    control.native.setDecimals(3 if high <= 30 else 1)
    return control


def _brief(value: Any, digits: int = 3) -> str:
    if isinstance(value, str):
        return value
    return ", ".join(str(each) if isinstance(each, Integral) else f"{each:.{digits}g}" for each in np.atleast_1d(value))
