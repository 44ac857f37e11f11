"""A peak's area: from the trace where the trace is all the target's, else from the fit."""

from dataclasses import replace

import numpy as np

from simat_gui.core.peaks import rows
from simat_gui.core.peaks.integration import Measurements, Readings

_CLEAN = 0.006  # the doubt of a trace that has nothing under it or beside it


def choose_areas(peaks: Readings) -> Measurements:
    """Take the trace wherever it is less in doubt than the template has proved to be."""
    fitted, traced, doubt = peaks.fitted, peaks.traced, peaks.trace_doubt
    quotient = traced.area[:, 0] / fitted.area[:, 0]
    small, clipped = fitted.height[:, 0] < 0.3 * fitted.height[:, 0].max(), traced.clipped[:, 0]
    witness = peaks.has_trace & (traced.valley < 0.15) & (doubt < 2.5 * _CLEAN)
    witness &= ~(small | peaks.foreign | clipped)
    proven = np.maximum(np.abs(quotient - 1) - 2 * doubt, 0)[witness]
    shortfall = float(np.sqrt(np.mean(proven**2))) if len(proven) else 0.0
    usual = float(np.median(quotient[witness])) if len(proven) else 1.0
    # Real tails outlast the template. Fitted areas make that up, so that both kinds compare.
    factor = min(usual, 1.3) if usual > 1.05 and len(proven) > 1 and proven.min() > 0.03 else 1.0

    beyond_fitting = clipped | traced.split
    usable = peaks.has_trace & ~(peaks.foreign & (shortfall < 0.05) & ~beyond_fitting)
    most_doubt = np.where(small, _CLEAN / 2, _CLEAN) + 0.5 * shortfall + 0.03 * peaks.own_shape
    clean = (doubt < most_doubt) & (traced.valley < 0.05 + shortfall)
    # A tail is the same share of every peak. A surplus that only small peaks have is matrix.
    matrix = small & (quotient > usual + shortfall + 0.1) & (doubt > _CLEAN / 3)
    certain = beyond_fitting | (clean & peaks.own_shape)
    # A wider peak has more area; beyond that, and a long tail, it may be a shoulder.
    shoulder = (quotient / np.maximum(traced.width_s / fitted.width_s, 1) - 1.1) * ~certain
    # Where the two disagree and nothing says why, the area is in doubt by as much.
    unexplained = (np.abs(quotient / factor - 1) - 2 * doubt - traced.valley) * (usable & ~matrix)
    return rows.choose(
        usable & (certain | (clean & ~matrix)),
        replace(traced, doubt=np.maximum(traced.doubt, shoulder[:, None])),
        replace(
            fitted, area=fitted.area * factor, doubt=np.maximum(fitted.doubt, unexplained[:, None])
        ),
    )
