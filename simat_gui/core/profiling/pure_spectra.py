"""Two ways to take a compound's pure spectrum from scans that hold its neighbours too.

Both take `signal[mass, scan]` and the compound's elution profile, scaled to a height of 1. Both give
each mass's height at the apex, and its correlation with that profile.
"""

from collections.abc import Callable

import numpy as np

from simat_gui.core.support.arrays import Floats

Extraction = Callable[[Floats, Floats], tuple[Floats, Floats]]

# Correlations of a mass's trace with the profile.
_FOREIGN = 0.5  # under this, the mass is not the compound's
_PURE = 0.95  # above this, it is the compound's alone
_PURE_ON_A_FLANK = 0.99  # half a peak is nearly a line, with which much correlates
_FLANK_SCANS = 6
_TOP = 0.4  # of the height; further down, a quotient of trace and profile is mostly noise


def by_projection(signal: Floats, shape: Floats) -> tuple[Floats, Floats]:
    """Each trace is regressed on the profile.

    Where they correlate poorly, another compound is on that mass. Since that only adds signal, the
    height is capped by the trace's lowest quotient over the top of the peak.
    """
    slopes, likeness = _regression(_detrended(signal), _detrended(shape))
    top = shape > _TOP
    cap = (signal[:, top] / shape[top]).min(axis=1)
    heights = np.where(likeness > _PURE, slopes, np.minimum(slopes, cap))
    heights[likeness <= _FOREIGN] = 0
    # A mass that a neighbour swamps on one flank may still follow the profile on the other.
    apex = int(shape.argmax())
    for flank in (slice(apex + 1), slice(apex, None)):
        if len(shape[flank]) >= _FLANK_SCANS:
            slopes, on_flank = _regression(_centred(signal[:, flank]), _centred(shape[flank]))
            follows = (on_flank > _PURE_ON_A_FLANK) & (likeness <= _PURE)
            heights = np.where(follows, np.minimum(slopes, cap), heights)
    return heights.clip(0), likeness


def by_principal_component(signal: Floats, shape: Floats) -> tuple[Floats, Floats]:
    """Orthogonal signal deconvolution, which Baitmet uses (Domingo-Almenara and others, 2015).

    The principal component whose scores follow the profile best is the compound. Its loadings are
    the spectrum, and what is orthogonal to it belongs to the neighbours or the noise.
    """
    loadings, sizes, scores = np.linalg.svd(_centred(signal), full_matrices=False)
    slopes, correlations = _regression(sizes[:, None] * scores, _centred(shape))
    best = int(np.abs(correlations).argmax())
    likeness = _regression(_detrended(signal), _detrended(shape))[1]
    return (loadings[:, best] * slopes[best]).clip(0), likeness


EXTRACTIONS: dict[str, Extraction] = {"projection": by_projection, "osd": by_principal_component}


def _centred(values: Floats) -> Floats:
    return np.asarray(values - values.mean(axis=-1, keepdims=True))


def _detrended(values: Floats) -> Floats:
    """Without the straight line that a neighbour's tail lays under a peak."""
    ramp, centred = np.linspace(-1, 1, values.shape[-1]), _centred(values)
    return np.asarray(centred - np.multiply.outer(centred @ ramp / (ramp @ ramp), ramp))


def _regression(rows: Floats, shape: Floats) -> tuple[Floats, Floats]:
    """Each row's slope on the shape, and their correlation. Both must be centred."""
    slopes = rows @ shape / (shape @ shape + 1e-12)
    return slopes, slopes * np.linalg.norm(shape) / (np.linalg.norm(rows, axis=1) + 1e-9)
