"""A calibration: its curve, and the history that goes with it from one batch to the next."""

import math
from dataclasses import dataclass

from simat_gui.core.model.method.target import CurveModel, Weighting
from simat_gui.core.model.names import RunName

LIMITS_METHOD = (
    "LOD is 3.3 and LOQ 10 times s over the slope (ICH Q2), where s is the standard deviation of"
    " the residuals at the three lowest levels, or four for a quadratic."
)


@dataclass(frozen=True)
class Curve:
    """response = intercept + slope x + curvature x squared"""

    intercept: float
    slope: float
    curvature: float
    r2: float
    lod: float
    loq: float
    lowest: float
    highest: float
    # Of a response about the curve: a polynomial in the level for the curve's own variance, from
    # the constant up, and then a new response's variance as a factor and a power of the level.
    variance: tuple[float, ...] = ()
    scatter: tuple[float, int] = (0.0, 0)
    coverage: float = 0.0  # Student's t for 95 %

    def response(self, level: float) -> float:
        return self.intercept + level * (self.slope + level * self.curvature)

    def uncertainty(self, level: float) -> float | None:
        """Half the 95 % confidence interval of a level that is read from one response."""
        if not self.variance or (slope := self.slope + 2 * self.curvature * level) <= 0:
            return None
        own = sum(term * level**power for power, term in enumerate(self.variance))
        new = self.scatter[0] * max(level, self.lowest) ** self.scatter[1]
        return self.coverage * math.sqrt(max(own + new, 0)) / slope

    def level(self, response: float) -> float | None:
        """On the rising branch; None for a response that the curve never reaches."""
        rise = response - self.intercept
        square = self.slope**2 + 4 * self.curvature * rise
        if square < 0 or self.slope + math.sqrt(square) <= 0:
            return None
        return 2 * rise / (self.slope + math.sqrt(square))


@dataclass(frozen=True)
class Point:
    """One injection of a standard."""

    run: RunName
    level: float
    response: float | None
    left_out: str = ""  # why it is not in the curve
    accuracy_pct: float | None = None  # back-calculated, over the stated level
    unreviewed: bool = False  # its peak, or its internal standard's, still needs review
    counts: bool = True  # false if it was injected again, or its file never came


@dataclass(frozen=True)
class Verification:
    """How an ICV came out on a curve."""

    run: RunName
    error_pct: float | None  # None if it gave no result


@dataclass(frozen=True)
class Calibration:
    target: str
    model: CurveModel
    weighting: Weighting
    points: tuple[Point, ...]
    curve: Curve | None
    message: str  # why there is no curve
    stored_on: str = ""  # the date of a curve that came with the method
    basis: str = ""  # in words, what its response is
    borrowed: str = ""  # where a curve is from, if not from the target's own standards
    made_from: str = ""  # the fingerprint of what its response is; see `curve_basis`
    batch: str = ""  # the value in the sample sheet's Batch column that it serves
    unit: str = ""
    verifications: tuple[Verification, ...] = ()

    @property
    def used(self) -> list[Point]:
        return [point for point in self.points if not point.left_out]

    @property
    def levels_used(self) -> int:
        return len({point.level for point in self.used})

    @property
    def title(self) -> str:
        return f"{self.target}, batch {self.batch}" if self.batch else self.target

    @property
    def verification_text(self) -> str:
        return "; ".join(
            f"{one.run}: " + ("no result" if one.error_pct is None else f"{one.error_pct:+.1f} %")
            for one in self.verifications
        )


@dataclass(frozen=True)
class Midpoint:
    """A target's peak in the middle standard, which other runs are held against."""

    target: str
    area: float
    rt_min: float
    ratios: tuple[tuple[float, float], ...]  # each qualifier's m/z and ratio


@dataclass(frozen=True)
class StoredCalibration:
    date: str  # of its last standard's injection, or else of saving
    unit: str
    curves: tuple[Calibration, ...]
    midpoints: tuple[Midpoint, ...] = ()
