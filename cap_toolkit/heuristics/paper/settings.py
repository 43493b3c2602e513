"""The options of the paper's annealer, and the temperatures that they come to."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ...model.attributes import real, whole
from ...model.errors import InputError, shown, suggestion

MOVES = ("swap", "insert", "reverse")
_PAPERS_FALL = 0.5
_USUAL_FACTOR = 0.95
_GEOMETRIC_RANGE = 1000  # a factor never reaches 0, so that final temperature stands for the initial one over this
_MOST_STEPS = 1e15  # keeps the count finite when the cooling is very slow
_ROUNDING_ERROR = 1e-9  # a quotient that should be whole may come out just above, and must not gain a step


class Schedule(NamedTuple):
    """A temperature for each step from 0 to `steps` − 1."""

    steps: int
    temperature: Callable[[int], float]


@dataclass(frozen=True)
class Settings:
    """The options of `sa`, as in docs/methods.md. The defaults are the paper's: 200 temperatures, 40 swaps at each.

    >>> halving = Settings(schedule="geometric", cooling=0.5, final_temperature=20).temperatures
    >>> [halving.temperature(step) for step in range(halving.steps)]
    [100.0, 50.0, 25.0]
    """

    runs: int = 1
    initial_temperature: float = 100.0
    final_temperature: float = 0.0
    cooling: float | None = None
    moves_per_step: int = 40
    undo_rejected: bool = True
    stop_at_bound: bool = True
    fit_cooling: bool = False
    schedule: str | Iterable[float] | Callable[[int], float] = "linear"
    move: str = MOVES[0]

    def __post_init__(self) -> None:
        for name in ("runs", "moves_per_step"):
            object.__setattr__(self, name, whole(getattr(self, name), name, least=1))
        for name in ("undo_rejected", "stop_at_bound", "fit_cooling"):
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} must be True or False.")
        if self.cooling is not None:
            real(self.cooling, "cooling", positive=True)
        if real(self.initial_temperature, "initial_temperature") <= real(self.final_temperature, "final_temperature"):
            raise InputError("initial_temperature must be above final_temperature.")
        if not isinstance(self.move, str) or self.move not in MOVES:
            raise InputError(f"There is no move {shown(self.move)}. {suggestion(self.move, MOVES)}")
        self.temperatures.temperature(0)  # a bad schedule is refused even if no move is ever made

    @cached_property
    def temperatures(self) -> Schedule:
        given, named = self.schedule, {"linear": self._linear, "geometric": self._geometric}
        if isinstance(given, str):
            if given not in named:
                raise InputError(f"There is no schedule {shown(given)}. {suggestion(given, named)}")
            return named[given]()
        if callable(given):
            return Schedule(self._linear().steps, lambda step: _temperature(given(step), step))
        is_list = isinstance(given, Iterable) and getattr(given, "ndim", 1) == 1
        listed = [_temperature(value, step) for step, value in _up_to_a_million(given)] if is_list else []
        if not listed:
            raise InputError(
                f"schedule is {shown(given)}. Give 'linear', 'geometric', a list of temperatures, or a function "
                "from the step to its temperature."
            )
        return Schedule(len(listed), listed.__getitem__)

    def _linear(self) -> Schedule:
        fall = self.cooling or _PAPERS_FALL
        steps = _whole_steps((self.initial_temperature - self.final_temperature) / fall)
        return Schedule(steps, lambda step: self.initial_temperature - step * fall)

    def _geometric(self) -> Schedule:
        factor, hottest = self.cooling or _USUAL_FACTOR, self.initial_temperature
        if factor >= 1:
            raise InputError(f"cooling is {factor}. A geometric schedule multiplies by it, so it must be under 1.")
        ratio = hottest / self.final_temperature if self.final_temperature else _GEOMETRIC_RANGE
        return Schedule(_whole_steps(math.log(ratio) / -math.log(factor)), lambda step: hottest * factor**step)


def _whole_steps(quotient: float) -> int:
    return max(1, math.ceil(min(_MOST_STEPS, quotient - _ROUNDING_ERROR)))


def _temperature(value: object, step: int) -> float:
    return real(value, f"The schedule's temperature at step {step}")


def _up_to_a_million(temperatures: Iterable[float]) -> Iterable[tuple[int, float]]:
    """A generator may have no end."""
    for step, value in enumerate(temperatures):
        if step == 10**6:
            raise InputError("The schedule has over a million temperatures. End it sooner, and raise moves_per_step.")
        yield step, value
