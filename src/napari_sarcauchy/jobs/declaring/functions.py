"""A job's public function, with the signature and the docstring that its declaration gives."""

import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from inspect import Parameter, Signature
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from ...core.progress import Work, complete
from ...core.settings import Settings
from ...sar.image.scene import Scene
from ..running import Options, Run
from .job import Argument, Job, arguments_for
from .labels import Labels, aligned

Images = TypeVar("Images", np.ndarray, Scene, list[Scene])
"""What goes in comes out."""

_WIDTH = 100  # letters in a line of a docstring


class ImageFunction(Protocol):
    """What a type checker can know of the function of a job on images. ``help`` shows all of its arguments."""

    def __call__(self, image: Images, /, *settings: object, **named_settings: object) -> Images: ...


class Request(NamedTuple):
    job: Job[Any]
    source: object
    settings: Settings
    options: Options
    others: dict[str, object]
    """Any inputs beside the source."""
    labels: Labels

    def running(self) -> Work[Run]:
        return self.job.running(self.source, self.settings, self.options, **self.others)

    def answer(self, result: object) -> object:
        """Return a run's result, or a picture of it, in the form that the caller is given."""
        return self.labels.put_on(self.job.returned(result, self.source, self.options))


def function_of(job: Job[Any]) -> Callable[..., Any]:
    signature = _signature_of(job)

    def function(*arguments: object, **keywords: object) -> object:
        request = request_for(job, arguments, keywords)
        return request.answer(complete(request.running()).result)

    function.__name__ = function.__qualname__ = job.name
    function.__module__, function.__doc__ = type(job).__module__, _docstring_of(job)
    function.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    function.__annotations__["return"] = signature.return_annotation
    vars(function).update(__signature__=signature, job=job)
    return function


def request_for(job: Job[Any], arguments: Sequence[object], keywords: Mapping[str, object]) -> Request:
    """Sort the arguments of a call of the job's function."""
    try:
        given = _signature_of(job).bind(*arguments, **keywords).arguments
    except TypeError as error:
        raise TypeError(f"{job.name}() {error}") from None
    given |= given.pop("settings", {})
    inputs = {each.name: given.pop(each.name) for each in job.takes if each.name in given}
    options = Options(**{name: given.pop(name) for name in job.options if name in given})
    source = inputs.pop(job.takes[0].name, None) if job.takes else None
    labels = Labels(source if job.reads_labels(source) else None, job.is_grid_kept)
    if labels.source is not None:
        source, inputs = labels.source, {name: aligned(each) for name, each in inputs.items()}
    return Request(job, source, job.settings_from(given), options, inputs, labels)


def _arguments_of(job: Job[Any]) -> tuple[list[Argument], list[Argument]]:
    """Return those that are taken by their place, and those that are taken only by name."""
    options = [each for each in arguments_for(Options) if each.name in job.options]
    rest = [*job.takes[1:], *job.arguments(), *options]
    before, after = ([each for each in rest if each.name in names] for names in (job.leading, job.positional))
    return [*before, *job.takes[:1], *after], [each for each in rest if each.name not in job.leading + job.positional]


@cache
def _signature_of(job: Job[Any]) -> Signature:
    placed, named = _arguments_of(job)
    parameters = [
        Parameter(each.name, kind, default=each.default, annotation=each.annotation)
        for arguments, kind in ((placed, Parameter.POSITIONAL_OR_KEYWORD), (named, Parameter.KEYWORD_ONLY))
        for each in arguments
    ]
    if job.is_open_ended:
        parameters.append(Parameter("settings", Parameter.VAR_KEYWORD, annotation=object))
    return Signature(parameters, return_annotation=job.gives.annotation)


def _docstring_of(job: Job[Any]) -> str:
    placed, named = _arguments_of(job)
    lines = [inspect.cleandoc(type(job).__doc__ or job.purpose), ""]
    lines += ["A setting that is None is on auto, and is worked out from the data.", ""]
    lines += ["Parameters", "----------", *map(_described, [*placed, *named])]
    if job.is_open_ended:
        lines.append("**settings : any other name is refused.")
    return "\n".join([*lines, "", "Returns", "-------", _described(job.gives)])


def _described(argument: Argument) -> str:
    return textwrap.fill(f"{argument.name} : {argument.help}", _WIDTH, subsequent_indent="    ")
