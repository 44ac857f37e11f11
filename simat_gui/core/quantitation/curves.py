"""Fit a calibration curve."""

from collections.abc import Sequence

import numpy as np

from simat_gui.core.model.method.calibration import Curve
from simat_gui.core.model.method.target import CurveModel, Weighting
from simat_gui.core.support.arrays import Floats

# The powers of the level in each model. A curve needs one more level than it has powers.
_POWERS = {"linear": (0, 1), "through_zero": (1,), "quadratic": (0, 1, 2), "response_factor": (1,)}
_WEIGHT_POWERS = {"1": 0, "1/x": 1, "1/x2": 2}
_LEVELS_FOR_LOD = 3  # the scatter grows with the level, so only the lowest ones show the noise


class NoCurveError(Exception):
    """The message says why."""


def parameters(model: CurveModel) -> int:
    return len(_POWERS[model])


def fit_curve(
    levels: Sequence[float], responses: Sequence[float], model: CurveModel, weighting: Weighting
) -> Curve:
    """Fit by weighted least squares. Levels must be positive; r squared is weighted too."""
    x, y, powers = np.array(levels, dtype=float), np.array(responses, dtype=float), _POWERS[model]
    distinct = np.unique(x)
    if len(distinct) <= len(powers):
        kind = model.replace("_", " ")
        raise NoCurveError(
            f"A {kind} curve needs {len(powers) + 1} levels; {len(distinct)} can be used."
        )
    # The mean response factor is the slope of a line through zero, fitted with weights 1/x².
    weight_power = 2 if model == "response_factor" else _WEIGHT_POWERS[weighting]
    weight = (x / x.max()) ** -weight_power
    design = (x[:, None] / x.max()) ** powers
    fitted = np.linalg.lstsq(design * np.sqrt(weight)[:, None], y * np.sqrt(weight), rcond=None)[0]
    terms = dict(zip(powers, (fitted / x.max() ** np.array(powers)).tolist(), strict=True))
    intercept, slope, curvature = (terms.get(power, 0.0) for power in range(3))
    slopes = slope + 2 * curvature * distinct[[0, -1]]
    if not (slopes > 1e-9 * np.abs(y).max() / x.max()).all():
        raise NoCurveError("The response does not rise with the level over the whole range.")
    residual = y - design @ fitted
    r2 = 1 - weight @ residual**2 / (weight @ (y - np.average(y, weights=weight)) ** 2 or np.inf)
    # Each parameter of the fit takes one degree of freedom from the residuals.
    low = residual[x <= distinct[: max(_LEVELS_FOR_LOD, len(powers) + 1)].max()]
    noise = float(np.sqrt(low @ low / (len(low) - len(powers))) / slopes[0])
    return Curve(
        intercept,
        slope,
        curvature,
        float(r2),
        3.3 * noise,  # LOD
        10 * noise,  # LOQ
        float(x.min()),
        float(x.max()),
        *_variances(x, residual, powers, weight_power),
    )


def _variances(
    x: Floats, residual: Floats, powers: tuple[int, ...], weight_power: int
) -> tuple[tuple[float, ...], tuple[float, int], float]:
    """The curve's `variance`, `scatter` and `coverage`, which give its confidence intervals."""
    from scipy.special import stdtrit

    top, freedom = float(x.max()), len(x) - len(powers)
    design, weight = (x[:, None] / top) ** powers, (x / top) ** -weight_power
    scatter = float(weight @ residual**2 / freedom)
    covariance = scatter * np.linalg.pinv(design.T * weight @ design)
    terms = np.bincount(np.add.outer(powers, powers).ravel(), covariance.ravel())
    polynomial = tuple((terms / top ** np.arange(len(terms))).tolist())
    return polynomial, (scatter / top**weight_power, weight_power), float(stdtrit(freedom, 0.975))
