"""Retention time to retention index, and back."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from simat_gui.core.model.method.retention import RiTable
from simat_gui.core.model.method.target import Target

SIX_DIGITS = 50_000


class RiCalibration(Protocol):
    def ri(self, rt_min: float, /) -> float: ...

    def rt_min(self, ri: float, /) -> float: ...


Calibrate: TypeAlias = Callable[[RiTable], RiCalibration]


@dataclass(frozen=True)
class PiecewiseLinear:
    """Straight lines between the standards; the first and last are extended beyond them."""

    table: RiTable

    def ri(self, rt_min: float) -> float:
        return _along(rt_min, self.table.rt_min, self.table.ri)

    def rt_min(self, ri: float) -> float:
        return _along(ri, self.table.ri, self.table.rt_min)


def calibration_of(
    table: RiTable | None, calibrate: Calibrate = PiecewiseLinear
) -> RiCalibration | None:
    return calibrate(table) if table else None


def _along(x: float, known_x: tuple[float, ...], known_y: tuple[float, ...]) -> float:
    right = min(max(bisect_left(known_x, x), 1), len(known_x) - 1)
    slope = (known_y[right] - known_y[right - 1]) / (known_x[right] - known_x[right - 1])
    return known_y[right - 1] + slope * (x - known_x[right - 1])


def is_six_digit(calibration: RiCalibration) -> bool:
    """Fiehn's index rises by some 30,000 a minute; alkane and FAME indices by about 100."""
    return calibration.ri(11.0) - calibration.ri(10.0) > 3000


def time_from_index(ri: float | None, calibration: RiCalibration | None) -> float | None:
    """None where there is no index, no calibration, or no plausible time on its scale."""
    if ri is None or calibration is None or (ri >= SIX_DIGITS) != is_six_digit(calibration):
        return None
    rt_min = float(calibration.rt_min(ri))
    return rt_min if 0 < rt_min < 300 else None


def listed_time(target: Target, calibration: RiCalibration | None) -> float | None:
    """The target's own RT, or else the time of its RI."""
    return target.rt_min or time_from_index(target.ri, calibration)
