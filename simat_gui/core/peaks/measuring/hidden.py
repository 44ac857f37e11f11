"""Find a target that is hidden on a larger peak's flank, by its qualifiers."""

import numpy as np

from simat_gui.core.peaks.conventions import BASE_WIDTHS, FAINT, SAME_PEAK_WIDTHS
from simat_gui.core.peaks.measuring.chromatogram import Chromatogram
from simat_gui.core.peaks.measuring.detect import Candidate, shoulder_at
from simat_gui.core.peaks.measuring.ions import Ratios

_LEAST_SHARE = 0.2  # of the quantifier; less could be the stranger's own weak ions


def hidden_peak(
    trace: Chromatogram, peaks: list[Candidate], ratios: Ratios, due_s: float
) -> Candidate | None:
    """The target's peak, if all ions together outline one.

    Each ion holds at least the target's signal, so the lowest of ion over ratio is the most that
    the target can be.
    """
    due, width = trace.scan(due_s), round(trace.width)
    reach, near = round(BASE_WIDTHS * trace.width), max(round(SAME_PEAK_WIDTHS * trace.width), 1)
    parent = next((peak for peak in peaks if peak.left < due < peak.right), None)
    least = FAINT * trace.noise
    ions = [n for n, ratio in enumerate(ratios, 1) if ratio]
    if (
        parent is None
        or parent.height < least
        or not ions
        or not reach <= due < len(trace.level) - reach
    ):
        return None
    signal = trace.signal[[0, *ions], due - reach : due + reach + 1]
    net = signal - np.minimum.reduce(signal, axis=1, keepdims=True)
    room = np.minimum.reduce(net / np.array([1.0, *filter(None, ratios)])[:, None])
    top = reach - near + int(room[reach - near : reach + near + 1].argmax())
    sides = room[max(top - width, 0)], room[min(top + width, 2 * reach)]
    # It has to be a peak: down to half of its height, one width to either side.
    if not room[top] > max(least, _LEAST_SHARE * net[0, top], 2 * max(sides)):
        return None
    apex = due - reach + top
    if abs(apex - parent.apex) < near or not parent.left < apex < parent.right:
        return None  # that is the parent's own top, which has been judged
    return shoulder_at(trace, parent, apex, float(apex), float(room[top]))
