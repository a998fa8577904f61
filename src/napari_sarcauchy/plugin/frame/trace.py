"""How a run's solvers went."""

from dataclasses import dataclass, field
from typing import Any, Self

Point = tuple[int, float]


@dataclass
class Trace:
    """Iterations count from 1, through all the stages."""

    changes: list[Point] = field(default_factory=list)
    costs: list[Point] = field(default_factory=list)
    stages: list[tuple[int, str]] = field(default_factory=list)
    """The iteration at which each begins, and its name. Each solver is a stage, and so is a refinement."""
    stopped_because: str = ""

    @classmethod
    def from_plain(cls, values: dict[str, Any]) -> Self:
        changes, costs = ([(int(at), float(value)) for at, value in values[name]] for name in ("changes", "costs"))
        stages = [(int(at), str(name)) for at, name in values["stages"]]
        return cls(changes, costs, stages, str(values["stopped_because"]))

    def extend(self, later: "Trace") -> None:
        self.changes += later.changes
        self.costs += later.costs
        self.stages += later.stages
        self.stopped_because = later.stopped_because or self.stopped_because

    def last_costs(self) -> list[Point]:
        """Return those of the last solver. Each lowers a cost of its own, so they cannot share an axis."""
        first = max((at for at, _ in self.stages if self.costs and at <= self.costs[-1][0]), default=0)
        return [point for point in self.costs if point[0] >= first]
