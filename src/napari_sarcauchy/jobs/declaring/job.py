"""The declaration of a job."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from inspect import Parameter
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from ...core.progress import Progress, Work
from ...core.settings import AnySettings, Settings, entries_of, explained, unread_in, values_of, with_defaults
from ..running import Options, Outcome, Run, recording

Measured = TypeVar("Measured")


class Argument(NamedTuple):
    """One argument of a job's function, or its result."""

    name: str
    annotation: object
    help: str
    default: object = Parameter.empty


class Job(ABC, Generic[AnySettings]):
    """The docstring of a subclass is the start of its function's."""

    name: ClassVar[str]
    """That of its function, and of its records."""
    settings: type[AnySettings]
    takes: ClassVar[tuple[Argument, ...]] = ()
    """Its inputs. The first is its source, and the others go to ``work`` by their names."""
    gives: ClassVar[Argument]
    options: ClassVar[tuple[str, ...]] = ()
    """Those of ``Options`` that it has."""
    positional: ClassVar[tuple[str, ...]] = ()
    """The settings or the options that its function also takes by their place, after the source."""
    leading: ClassVar[tuple[str, ...]] = ()
    """The settings that it takes by their place, before the source."""
    is_open_ended: ClassVar[bool] = False
    """Whether its function's signature ends in ``**settings``, so that an unknown name is a ``ValueError``."""

    is_grid_kept: ClassVar[bool] = False
    """Whether an image that it gives lies on the grid of its source, or on a crop or a scaling of that."""

    command: ClassVar[str | None] = None
    """None for a step that the command line reaches only through a chain."""
    purpose: ClassVar[str] = ""
    """A few words, for the list of commands."""
    suffixes: ClassVar[tuple[str, ...]] = (".tif", ".tiff")
    """Of the files that its result is saved as. The first is preferred."""
    tag: ClassVar[str] = "result"
    """What a batch adds to the name of each input."""

    def running(self, source: Any, settings: AnySettings, options: Options | None = None, **others: Any) -> Work[Run]:
        """Every function, command and dock starts its job here."""
        options = options or Options()
        changed = settings.changed()
        unread = {name: why for name, why in self.unread(source, settings, **others).items() if name in changed}
        used = with_defaults(settings, unread)

        def work() -> Work[Outcome]:
            for name, why in unread.items():
                yield Progress("Checking", 0, note=f"The setting {name} has no effect, since {why}.")
            return (yield from self.work(source, used, options, **others))

        inputs = {self.takes[0].name: source, **others} if self.takes else {}
        return recording(work(), self.name, inputs, used, options)

    @abstractmethod
    def work(self, source: Any, settings: AnySettings, options: Options, **others: Any) -> Work[Outcome]:
        """Its pictures have the form of its result."""

    def unread(self, source: Any, settings: AnySettings, **others: Any) -> dict[str, str]:
        """Return the reason why each setting has no effect on this source, for those that have none."""
        return unread_in(settings)

    def reads_labels(self, source: Any) -> bool:
        """Tell whether a DataArray is an image to this job, and not mere numbers."""
        return True

    def returned(self, result: Any, source: Any, options: Options) -> Any:
        """Return a run's result, or a picture of it, in the form that the function gives."""
        return result

    def arguments(self) -> list[Argument]:
        """Return the settings as the function takes them."""
        return arguments_for(self.settings)

    def settings_from(self, arguments: Mapping[str, Any]) -> AnySettings:
        return self.settings.from_plain(arguments)

    def arguments_of(self, settings: AnySettings) -> dict[str, object]:
        """Undo ``settings_from``, leaving out what is at its default."""
        return settings.changed()


class WholeJob(Job[AnySettings], Generic[AnySettings, Measured]):
    """A job that cannot be tiled, and so has no reach."""

    @abstractmethod
    def measure(self, source: Any, settings: AnySettings) -> Work[Measured]: ...

    @abstractmethod
    def apply(self, source: Any, settings: AnySettings, measured: Measured) -> Work[Any]: ...

    def work(self, source: Any, settings: AnySettings, options: Options, **others: Any) -> Work[Outcome]:
        measured = yield from self.measure(source, settings)
        return Outcome((yield from self.apply(source, settings, measured)), (measured,))


def arguments_for(kind: type[Settings]) -> list[Argument]:
    defaults = values_of(kind())
    return [
        Argument(name, entry.annotation, explained(entry, kind.SELECTOR), defaults[name])
        for name, entry in entries_of(kind).items()
        if entry.help
    ]
