"""The shape of what lies under a target, learned from the runs that lack the target."""

from dataclasses import replace

import numpy as np

from simat_gui.core.model.arrays import Floats, Ints
from simat_gui.core.peaks import shapes
from simat_gui.core.peaks.fitting import square, weighted_scans, without
from simat_gui.core.peaks.stack import Stack

_STEP_S = 0.1
_MUST_LEAVE = 0.5  # of the squared residual


def without_matrix(
    stack: Stack,
    donors: Ints,
    due_s: Floats,
    width_s: float,
    tail: int,
    window: tuple[float, float],
) -> Stack:
    """The traces less the donors' mean pattern, wherever that pattern is plainly there.

    This is no blank subtraction. Each ion of each run gets its own multiple of the pattern,
    fitted together with the target's peak, and only if it explains most of what is left.
    """
    reach_s = 2.5 * max(window)
    offsets = np.arange(-reach_s, reach_s, _STEP_S)
    lacking = stack.take(donors)
    grid, covered = lacking.on_grid(due_s[donors], offsets), lacking.covers(due_s[donors], offsets)
    pattern = (grid - np.median(grid, axis=2, keepdims=True)).mean(axis=0, dtype=float)
    pattern *= covered.any(axis=2).all(axis=0).reshape(-1, 1)

    wider = 1.5 * window[0], 1.5 * window[1]
    time_s, signal, root = weighted_scans(stack, due_s, wider)
    widths = ((time_s - due_s[:, None]) / width_s).clip(-1e3, 1e3)[:, None]
    # The target may be a little early or late, which adds its slope to the things fitted.
    slope = shapes.profile(widths + 0.1, tail) - shapes.profile(widths - 0.1, tail)
    under = np.stack([np.interp(time_s - due_s[:, None], offsets, ion) for ion in pattern], axis=1)
    curves = signal, under, np.ones(1), widths, shapes.profile(widths, tail), slope
    rows = np.stack([curve * root for curve in curves], axis=2)
    while rows.shape[2] > 2:
        rows = without(rows[:, :, :-1], rows[:, :, -1])
    left, own = rows[:, :, 0], rows[:, :, 1]
    amount = (left * own).sum(axis=2) / (square(own) + 1e-9)
    explains = square(left - amount[..., None] * own) < _MUST_LEAVE * square(left)
    explains &= (amount > 0) & ((root**2).sum(axis=2) > 7)
    explains[donors] = False
    signal, from_due = stack.signal.copy(), stack.time_s - due_s[:, None]
    for ion, runs in enumerate(explains.T):
        removed = amount[runs, ion, None] * np.interp(from_due[runs], offsets, pattern[ion])
        signal[runs, ion] -= removed * (signal[runs, ion] < stack.ceiling[runs, None])
    return replace(stack, signal=signal)
