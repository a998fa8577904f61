"""Flags made from a job's settings."""

import argparse
import sys
from collections import Counter
from collections.abc import Collection
from typing import Any, NoReturn, Self

from ..core.settings import AnySettings, Settings, Spec, values_of, with_values


class Parser(argparse.ArgumentParser):
    @classmethod
    def of(cls, command: str, purpose: str) -> Self:
        return cls(prog=f"sarcauchy {command}", description=f"{purpose[0].upper()}{purpose[1:]}.", allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See --help.\n")

    def parse_intermixed_args(self, args: Any = None, namespace: Any = None) -> Any:
        """A flag that is true by itself may also be followed by its word."""
        words = list(args)
        for index in reversed(range(len(words) - 1)):
            if (joined := f"{words[index]}={words[index + 1]}") in self._option_string_actions:
                words[index : index + 2] = [joined]
        self._remark_on_repeats(words)
        return super().parse_intermixed_args(words, namespace)

    def _remark_on_repeats(self, words: list[str]) -> None:
        actions = (self._option_string_actions.get(word.partition("=")[0]) for word in words)
        for action, count in Counter(filter(None, actions)).items():
            if count > 1 and not isinstance(action, argparse._AppendAction):
                note = f"{action.option_strings[0]} is given {count} times, and only the last counts."
                print(f"{self.prog}: {note}", file=sys.stderr)


def add_flags(
    parser: Parser, kind: type[Settings], title: str = "settings", prefix: str = "", only: Collection[str] | None = None
) -> None:
    """A flag that is not given leaves no value, so that a settings file can supply it."""
    group, defaults = parser.add_argument_group(title), values_of(kind())
    for name, spec in kind.specs().items():
        if only is not None and name not in only:
            continue
        default = f"default: {spec.empty}" if defaults[name] is None else f"default: {defaults[name]}"
        help = f"{spec.help} ({spec.unit}; {default})" if spec.unit else f"{spec.help} ({default})"
        flag = f"--{prefix}{name}".replace("_", "-")
        group.add_argument(flag, default=argparse.SUPPRESS, help=help.replace("%", "%%"), **_how_to_read(spec))
        if spec.word:
            group.add_argument(
                f"{flag}={spec.word}",
                dest=prefix + name,
                action="store_const",
                const=spec.word,
                default=argparse.SUPPRESS,
            )


def with_flags(settings: AnySettings, flags: argparse.Namespace, prefix: str = "") -> AnySettings:
    given = vars(flags)
    return with_values(settings, {name: given[prefix + name] for name in settings.specs() if prefix + name in given})


def _how_to_read(spec: Spec) -> dict[str, Any]:
    if spec.kind is bool:
        return {"action": argparse.BooleanOptionalAction}
    if spec.choices is not None:
        return {"choices": list(spec.choices)} if len(spec.choices) < Spec.FEW else {"metavar": "NAME"}
    if spec.kind is str:
        return {"metavar": "FILE" if spec.is_path else "TEXT"} | ({"action": "append"} if spec.several else {})
    return {"type": spec.kind, "metavar": "N"} | ({"nargs": spec.count} if spec.pair else {})
