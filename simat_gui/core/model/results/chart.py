"""What a plot shows. The window and the exported figures both draw from this, so they agree."""

from dataclasses import dataclass
from typing import Literal

from simat_gui.core.model.results.peak import Cell

_KEY_LINE = 0.08  # of a plot's height


@dataclass(frozen=True)
class Point:
    x: float
    y: float
    cell: Cell  # the run and the target of a peak behind it
    description: str
    is_doubtful: bool = False  # it is drawn open
    name: str = ""  # written beside it


@dataclass(frozen=True)
class Mean:
    x: float
    y: float
    sd: float | None = None
    base: float = 0.0  # where its bar starts
    follows_a_gap: bool = False  # the time before it has no value, so no line leads to it


@dataclass(frozen=True)
class Series:
    name: str  # for the key; empty leaves it out
    colour: str
    points: tuple[Point, ...] = ()
    means: tuple[Mean, ...] = ()
    means_as: Literal["bars", "line"] = "bars"
    bar_width: float = 0.7
    symbol: int = 0  # circle, square, triangle and so on

    @property
    def lines(self) -> list[list[Mean]]:
        """The means that are joined."""
        lines: list[list[Mean]] = []
        for mean in self.means:
            if mean.follows_a_gap or not lines:
                lines.append([])
            lines[-1].append(mean)
        return lines

    @property
    def has_bars(self) -> bool:
        return bool(self.means) and self.means_as == "bars"


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    x_names: tuple[tuple[float, str], ...] = ()  # in the place of numbers along the axis
    x_guides: tuple[float, ...] = ()
    y_guides: tuple[float, ...] = ()
    x_range: tuple[float, float] | None = None
    starts_at_zero: bool = True
    caption: str = ""

    @property
    def points(self) -> list[Point]:
        return [point for series in self.series for point in series.points]

    @property
    def has_room_for_key(self) -> bool:
        """Whether the upper right corner is free for the names of the series."""
        middle = sum(self.x_range or (0, 0)) / 2
        means = [mean for series in self.series for mean in series.means]
        tops = [point.y for point in self.points if point.x > middle]
        tops += [mean.base + mean.y + (mean.sd or 0) for mean in means if mean.x > middle]
        free_from = 0.9 - _KEY_LINE * sum(bool(series.name) for series in self.series)
        return bool(means) and max(tops, default=0) < free_from * self.y_range[1]

    @property
    def y_range(self) -> tuple[float, float]:
        values = [point.y for point in self.points] + list(self.y_guides)
        for series in self.series:
            values += [mean.base + mean.y + (mean.sd or 0) for mean in series.means]
        low, high = min([0.0, *values]), max([0.0, *values])
        margin = 0.07 * (high - low or 1)
        if self.starts_at_zero and low == 0:
            return 0.0, high + margin
        return low - margin, high + margin
