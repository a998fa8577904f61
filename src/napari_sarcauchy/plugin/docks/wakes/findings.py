"""The list of ships that a search found, and its review."""

import math
import weakref
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from napari import Viewer
from napari.layers import Layer
from qtpy.QtCore import QSignalBlocker
from qtpy.QtWidgets import QWidget

from ....sar.geometry.bearings import Point, as_point
from ...frame.controls import Rows, column_of, side_by_side
from ...frame.runner import Runner
from ...frame.subscriptions import Subscriptions
from .radon_view import RadonView
from .recomputing import MeasuringTask
from .search import Search
from .ship_table import Chip, ShipTable, remark_on

_CLOSE = 1.0  # screen pixels for each of the image's, to which the view zooms in on a ship


class Findings:
    def __init__(self, rows: Rows, runner: Runner, viewer: Viewer, subscriptions: Subscriptions) -> None:
        self._runner, self._viewer = runner, viewer
        self.show_land = rows.add_tick("Show land", "Also draw the land that was left out, which you can repaint.")
        self.show_rejected = rows.add_tick("Show rejected", "Also draw the failed candidates. Their features say why.")
        self.show_headings = rows.add_tick("Show headings", "Also draw an arrow ahead of each ship.")
        self.show_enhanced = rows.add_tick("Show enhanced", "Also show the selected ship's lines, without the clutter.")
        self.radon, self.chip, self.table, buttons = RadonView(), Chip(), ShipTable(), Rows()
        self._keys: dict[str, Callable[[], None]] = {
            "N": partial(self.step, 1),
            "B": partial(self.step, -1),
            "Y": partial(self.review, "accepted"),
            "X": partial(self.review, "rejected"),
            "W": self.reject_wake,
            "D": self.draw_wake,
            "U": self.undo,
            "M": lambda: self.add(viewer.cursor.position),
        }
        buttons.add_buttons(
            ("Back", "Key B, in the list or on the ships' layer.", self._keys["B"]),
            ("Next", "Key N.", self._keys["N"]),
            ("Accept", "Key Y.", self._keys["Y"]),
            ("Reject", "Key X. A rejected ship is left out of the saved list.", self._keys["X"]),
            (
                "Add",
                "A ship at the middle of the view. Key M adds one at the cursor.",
                lambda: self.add(viewer.scene.camera.center),
            ),
            (
                "No wake",
                "Key W. Rejects the wake and keeps the ship. Press it again to take that back.",
                self._keys["W"],
            ),
            ("Draw", "Key D. Draw a line of a wake from its ship. It snaps to the nearest ridge.", self._keys["D"]),
            ("Undo", "Key U. Takes back the last verdict or edit.", self._keys["U"]),
        )
        column_of(listing := QWidget(), 0, self.table, buttons).setStretch(0, 1)
        self.output = side_by_side(listing, self.chip)
        self.output.layout().setStretch(0, 4)
        runner.add_output("Ships", self.output, stays=True)
        runner.add_output("Radon", self.radon)
        self.radon.pointed.connect(self._draw_cursor)
        self.latest: Search | None = None
        self._searches: weakref.WeakSet[Search] = weakref.WeakSet()
        self._later = runner.delayed(self._catch_up, 0)
        runner.ended.connect(lambda _: self._later.start())
        self.table.itemSelectionChanged.connect(self._go_to_ship)
        self.table.pressed.connect(self._press)
        for tick in (self.show_land, self.show_rejected, self.show_headings, self.show_enhanced):
            tick.changed.connect(self.show_extras)
        subscriptions.listen(viewer.scene.camera.events.zoom, self.label)
        subscriptions.listen(viewer.layers.events.removed, self._forget)

    def take(self, search: Search | None) -> None:
        """List a search's ships. Of several searches of one image, only the listed one is drawn."""
        if search is self.latest:
            return
        if self.latest:
            self.latest.remove_cursor()
        self.latest = search
        self.chip.picture.clear()
        self.radon.forget()
        self.output.setVisible(search is not None)
        if search is not None:
            self._searches.add(search)
            for each in (each for each in self._searches if each.image is search.image):
                each.is_current = each is search
                each.set_visible(each.is_current)
            for key in self._keys:
                search.marks.layer.bind_key(key, lambda layer, key=key: self._press(key, layer), overwrite=True)
            self._runner.panel.turn_to(self.output)
            self._later.start()
        self.relist()

    def follow(self, search: Search) -> None:
        """Its review has changed."""
        if search is self.latest:
            chosen = self.table.selected()
            self.relist()
            if chosen is not None and chosen < len(search.review.entries):
                with QSignalBlocker(self.table):
                    self.table.selectRow(self.table.row_of(chosen))
        self._later.start()

    def show_extras(self) -> None:
        if (search := self.latest) is not None:
            search.show_land(self.show_land.value)
            search.show_part("rejected", self.show_rejected.value)
            search.show_part("headings", self.show_headings.value)
            if not self.show_enhanced.value:
                search.remove_enhanced()
            elif search.marks.entries:
                self.show_ship(self.table.selected() or 0)

    def relist(self, selected: int | None = None) -> None:
        search = self.latest
        with QSignalBlocker(self.table):
            self.table.list(
                search.marks.entries if search else [], search.survey.scene if search and search.survey else None
            )
        if selected is not None:
            self.table.selectRow(self.table.row_of(selected))
        self.label()

    def label(self, _: Any = None) -> None:
        if self.latest:
            self.latest.marks.label(self._viewer.scene.camera.zoom, self.table.selected())

    def show_ship(self, index: int) -> None:
        assert self.latest
        assert self.latest.survey
        search, entry = self.latest, self.latest.marks.entries[index]
        self.chip.display(self.latest.survey.scene, entry.wake)
        search.label_lines(entry.number)
        search.remove_cursor()
        self.radon.forget()
        if entry.wake.views:
            self.radon.display(entry.wake.views, entry.shown)
            if self.show_enhanced.value:
                search.show_enhanced(entry.wake.views)
        self.label()

    def step(self, rows: int) -> None:
        if count := self.table.rowCount():
            selected = self.table.selected()
            self.table.selectRow(0 if selected is None else min(max(self.table.row_of(selected) + rows, 0), count - 1))

    def review(self, verdict: str) -> None:
        if (search := self._idle()) and (index := self._shown()) is not None:
            search.review.judge(index, review=verdict)
            self.step(1)

    def reject_wake(self) -> None:
        if (search := self._idle()) and (index := self._shown()) is not None:
            entry = search.review.entries[index]
            if entry.wake.lines:
                search.review.judge(index, wake_review="" if entry.wake_review == "rejected" else "rejected")
            self._runner.say([remark_on(search.review.entries[index])])

    def draw_wake(self) -> None:
        if (search := self._idle()) and search.review.entries:
            search.start_drawing()
            self._runner.say(["Drag along a line of the wake. It goes to the nearest ship."])

    def undo(self) -> None:
        if search := self._idle():
            self._runner.say(["Undone." if search.review.undo() else "There is nothing to undo."])

    def add(self, world: Sequence[float]) -> None:
        if search := self._idle():
            place = search.marks.layer.world_to_data(world[-2:])
            if not all(-0.5 <= at < side - 0.5 for at, side in zip(place, search.source.shape, strict=True)):
                self._runner.say(["That place is outside the image that was searched."], failed=True)
                return
            known = [(each.number, each.wake.ship) for each in search.review.entries]
            search.review.place([*known, (None, as_point(place))])
            self.relist(len(search.marks.entries) - 1)

    def _shown(self) -> int | None:
        """Return the ship whose chip is shown. Until a row is clicked, that is the first."""
        if self.table.selected() is None and self.table.rowCount():
            with QSignalBlocker(self.table):
                self.table.selectRow(self.table.row_of(0))
        return self.table.selected()

    def _idle(self) -> Search | None:
        """Return the listed search, unless a run is still making its list."""
        return self.latest if self.latest and self.latest.survey and not self._runner.is_running else None

    def _catch_up(self) -> None:
        for each in [each for each in self._searches if not each.is_orphaned()]:
            each.draw_lines()
        if (search := self._idle()) and search.survey:
            if (index := self.table.selected()) is not None:
                self._runner.attempt(lambda: self.show_ship(index))
            if any(each.is_due for each in search.review.entries):
                self._runner.start(partial(MeasuringTask, search.review, search.survey))

    def _draw_cursor(self, point: Point, step: Point) -> None:
        if self.latest:
            self.latest.show_cursor(point, step)

    def _press(self, key: str, layer: Layer | None = None) -> None:
        if key in self._keys and self.latest and layer in (None, self.latest.marks.layer):
            self._keys[key]()

    def _forget(self, event: Any) -> None:
        if self.latest and event.value in (self.latest.image, self.latest.marks.layer):
            self.take(None)

    def _go_to_ship(self) -> None:
        if (search := self.latest) and (index := self.table.selected()) is not None:
            entry, camera, place = (
                search.marks.entries[index],
                self._viewer.scene.camera,
                search.marks.layer.data_to_world,
            )
            camera.center = place(entry.wake.ship)
            camera.zoom = max(camera.zoom, _CLOSE / math.dist(place((0, 0)), place((0, 1))))
            self._runner.attempt(lambda: self.show_ship(index))
            self._runner.say([remark_on(entry)])
