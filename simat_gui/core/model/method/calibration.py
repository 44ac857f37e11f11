"""A calibration: its curve, its standards and its verification. It can be stored in a method."""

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
    """A calibration curve: response = intercept + slope * level + curvature * level ** 2."""

    intercept: float
    slope: float
    curvature: float
    r2: float
    lod: float
    loq: float
    lowest: float
    highest: float
    # For confidence intervals. `variance` is that of the fitted curve, as the coefficients of a
    # polynomial in the level, from the constant up. `scatter` is (factor, power): the variance of
    # one new response is factor * level ** power.
    variance: tuple[float, ...] = ()
    scatter: tuple[float, int] = (0.0, 0)
    coverage: float = 0.0  # Student's t for 95 %

    def response(self, level: float) -> float:
        return self.intercept + level * (self.slope + level * self.curvature)

    def uncertainty(self, level: float) -> float | None:
        """Half the 95 % confidence interval of a level that is read from one response."""
        if not self.variance or (slope := self.slope + 2 * self.curvature * level) <= 0:
            return None
        of_curve = sum(term * level**power for power, term in enumerate(self.variance))
        factor, exponent = self.scatter
        of_response = factor * max(level, self.lowest) ** exponent
        return self.coverage * math.sqrt(max(of_curve + of_response, 0)) / slope

    def level(self, response: float) -> float | None:
        """The level that gives this response, on the rising branch; None if there is none."""
        rise = response - self.intercept
        discriminant = self.slope**2 + 4 * self.curvature * rise
        if discriminant < 0 or self.slope + math.sqrt(discriminant) <= 0:
            return None
        # This form of the quadratic formula also holds for a straight line.
        return 2 * rise / (self.slope + math.sqrt(discriminant))

    def level_found(self, response: float) -> float | None:
        """As `level`, but a negative intercept does not turn a response under the LOD into a result."""
        is_a_trace = 0 <= response < self.slope * min(self.lod, self.lowest / 2)
        return response / self.slope if is_a_trace and self.intercept < 0 else self.level(response)


@dataclass(frozen=True)
class Point:
    """One injection of a standard."""

    run: RunName
    level: float
    response: float | None
    left_out: str = ""  # why it is not in the curve
    accuracy_pct: float | None = None  # back-calculated, over the stated level
    unreviewed: bool = False  # its peak, or its internal standard's, still needs review
    counts: bool = True  # false if it was injected again, or its run is missing


@dataclass(frozen=True)
class Verification:
    """The result of an initial calibration verification (ICV) standard."""

    run: RunName
    error_pct: float | None  # None if it gave no result
    date: str = ""


@dataclass(frozen=True)
class Calibration:
    target: str
    model: CurveModel
    weighting: Weighting
    points: tuple[Point, ...]
    curve: Curve | None
    message: str  # why there is no curve
    stored_on: str = ""  # the date of a curve that came with the method
    basis: str = ""  # how its response is defined, in words
    borrowed: str = ""  # where a curve is from, if not from the target's own standards
    made_from: str = ""  # the same as a fingerprint; see `curve_basis`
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
    """A target's peak in the mid-point standard, with which other runs are compared."""

    target: str
    area: float
    rt_min: float
    ratios: tuple[tuple[float, float], ...]  # each qualifier's m/z and ratio
    height: float = 0.0


@dataclass(frozen=True)
class StoredCalibration:
    date: str  # when the last standard was injected; if that is unknown, when it was saved
    unit: str
    curves: tuple[Calibration, ...]
    midpoints: tuple[Midpoint, ...] = ()
    doubts: tuple[str, ...] = ()  # what the sample sheet left unclear about its standards
