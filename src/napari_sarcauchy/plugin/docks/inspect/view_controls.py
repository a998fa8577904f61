"""The controls of how things are shown: the way up, the place, a layer's domain, and before and after."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from magicgui import widgets
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLabel

from ....sar.geometry.coordinates import place_in
from ...frame.controls import Rows
from ...frame.runner import Runner
from ...frame.subscriptions import Subscriptions
from ...frame.worker import is_any_running
from ...layers.display import show_as, shown_as
from ...layers.metadata import is_image
from ...view import GroundView
from ...view.swipe import Flicker

FLICKER_KEY = "K"
_MISFIT = "The top image is drawn up to {:,.0f} m from its true place. The readout is true. Geocode it to overlay it."


class ViewControls:
    def __init__(self, view: GroundView, rows: Rows, runner: Runner, subscriptions: Subscriptions) -> None:
        self._view, self._runner, self._subscriptions = view, runner, subscriptions
        viewer = view.viewer
        self.place = widgets.LineEdit(name="go_to")
        self.place.native.setPlaceholderText("longitude, latitude")
        rows.add("Go to", self.place, "Such as 12.49, 41.89 or 41°53′N 12°29′E. Press Enter.")
        choices = [("", None), ("dB", "db"), ("amplitude", "amplitude"), ("intensity", "intensity")]
        self.domain = widgets.ComboBox(name="show_as", choices=choices)
        rows.add("Show as", self.domain, "For the selected images, or else the top one. Their data does not change.")
        self.north_up = rows.add_tick(
            "North up", "Otherwise the first image is upright, even if it shows the ground mirrored."
        )
        self.swipe_tick = rows.add_tick("Swipe", "Show the top image only to the right of a divider that you can drag.")
        help = f"Hold this, or the {FLICKER_KEY} key, to see what is under the top image."
        self.flicker_button, self.geocode_button = rows.add_buttons(
            (f"Flicker ({FLICKER_KEY})", help, lambda: None),
            ("Geocode…", "Open the top image in the Prepare dock.", self._geocode),
        )
        self.warning = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.warning.setStyleSheet("font-size: 8pt; font-style: italic")
        rows.add_wide(self.warning)
        self.swipe, self.flicker = view.bench.swipe, Flicker(view)

        self.place.native.returnPressed.connect(lambda: runner.attempt(self._go))
        self.domain.changed.connect(lambda: runner.attempt(self._show_as))
        self.north_up.changed.connect(self._turn)
        self.swipe_tick.changed.connect(self._swipe)
        self.flicker_button.pressed.connect(lambda: runner.attempt(self.flicker.hide))
        self.flicker_button.released.connect(self.flicker.show)
        viewer.bind_key(FLICKER_KEY, lambda _: (yield from self._while_held()), overwrite=True)
        self.swipe.toggled.connect(self._show_swipe)
        subscriptions.listen(view.changed, self.update)
        subscriptions.listen(viewer.layers.selection.events.active, self._show_domain)
        self.update()

    def update(self) -> None:
        metres = self._view.top and self._view.misfit(self._view.top)
        self.warning.setText(_MISFIT.format(metres or 0))
        for widget in (self.warning, self.geocode_button):
            widget.setVisible(bool(metres))
        with self.north_up.changed.blocked():
            self.north_up.value = self._view.is_north_up
        self._show_domain()

    def _targets(self) -> list[Any]:
        selected = [each for each in self._view.viewer.layers.selection if is_image(each)]
        return selected or [each for each in [self._view.top] if each is not None]

    def _show_domain(self, _: Any = None) -> None:
        shown = next(map(shown_as, self._targets()), None)
        with self.domain.changed.blocked():
            self.domain.value = shown if shown in self.domain.choices else None

    def _show_as(self) -> None:
        for layer in self._targets() if self.domain.value else ():
            show_as(layer, self.domain.value)

    def _go(self) -> None:
        longitude, latitude = place_in(self.place.value)
        self._view.go_to(longitude, latitude)
        self._runner.say([f"The view is centred on longitude {longitude:.6f}, latitude {latitude:.6f}."])

    def _turn(self, is_north_up: bool) -> None:
        if is_any_running(besides=self._runner.worker):
            self._runner.say(
                ["A job is running, and its result would be left behind. Turn the view when it ends."], True
            )
            self.update()
        else:
            self._view.set_north_up(is_north_up)

    def _swipe(self) -> None:
        self._runner.attempt(self.swipe.start if self.swipe_tick.value else self.swipe.stop)
        self._show_swipe(not self.swipe.isHidden())

    def _show_swipe(self, is_on: bool) -> None:
        with suppress(RuntimeError), self.swipe_tick.changed.blocked():  # the swipe outlives a closed dock's tick
            self.swipe_tick.value = is_on

    def _while_held(self) -> Iterator[None]:
        if self._subscriptions.is_open:
            self._runner.attempt(self.flicker.hide)
        yield
        self.flicker.show()

    def _geocode(self) -> None:
        self._view.bench.show("Prepare").image.value = self._view.top
