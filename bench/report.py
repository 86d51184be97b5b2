"""Figures, how they are judged, and how they are printed."""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import median
from typing import Callable, Iterator, Sequence, TypeVar

from .stage import Failure, Stage

T = TypeVar("T")


@dataclass
class Figure:
    name: str
    ftd: str = ""
    floor: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None  # None where there is no target

    def __str__(self) -> str:
        verdict = {True: "met", False: "NOT MET", None: ""}[self.met]
        figures = f"{self.ftd:>12}{self.floor:>12}{self.ratio:>8}"
        return f"  {self.name:<50}{figures}  {self.target:<24}{verdict}".rstrip()


HEADING = Figure("", "ftd", "floor", "ratio", "target")
Row = Callable[[Stage], Iterator[Figure | str]]  # text is a remark


def show(value: float, unit: str) -> str:
    decimals = 0 if value == 0 or abs(value) >= 1000 else 1 if abs(value) >= 10 else 2
    return f"{value:.{decimals}f} {unit}".rstrip()


def percentile(values: Sequence[float], percent: int) -> float:
    """By nearest rank, so it is a value that was seen."""
    if not values:
        raise Failure("nothing was measured")
    return sorted(values)[math.ceil(len(values) * percent / 100) - 1]


def alternate(
    rounds: int, floor: Callable[[], T], ftd: Callable[[], T]
) -> tuple[list[T], list[T]]:
    """Measures each in turn, so that a change in the machine's mood strikes both."""
    pairs = [(floor(), ftd()) for _ in range(rounds)]
    return [pair[0] for pair in pairs], [pair[1] for pair in pairs]


def median_ratio(floors: Sequence[float], ours: Sequence[float]) -> float:
    if min(floors) <= 0:
        raise Failure("a floor is not above zero")
    return median(one / floor for floor, one in zip(floors, ours))


def beside(name: str, unit: str, floors: Sequence[float], ours: Sequence[float]) -> Figure:
    """The medians of the rounds, and the median of their ratios."""
    ratio = f"{median_ratio(floors, ours):.3f}"
    return Figure(name, show(median(ours), unit), show(median(floors), unit), ratio)


def at_most_times(
    factor: float, name: str, unit: str, floors: Sequence[float], ours: Sequence[float]
) -> Figure:
    figure = beside(name, unit, floors, ours)
    figure.target = f"at most {factor} x"
    figure.met = median_ratio(floors, ours) <= factor
    return figure


def at_least_percent(
    percent: float, name: str, unit: str, floors: Sequence[float], ours: Sequence[float]
) -> Figure:
    figure = beside(name, unit, floors, ours)
    figure.target = f"at least {percent}%"
    figure.met = 100 * median_ratio(floors, ours) >= percent
    return figure


def under(limit: float, name: str, unit: str, value: float) -> Figure:
    return Figure(name, show(value, unit), target=f"under {limit:g} {unit}", met=value < limit)


def at_most(limit: float, name: str, unit: str, value: float) -> Figure:
    return Figure(name, show(value, unit), target=f"at most {limit:g} {unit}", met=value <= limit)


def at_least(limit: float, name: str, unit: str, value: float) -> Figure:
    return Figure(name, show(value, unit), target=f"at least {limit:g} {unit}", met=value >= limit)
