"""Pick a target's peak in each run, by fitting its template near the batch's time."""

from dataclasses import dataclass, replace

import numpy as np

from simat_gui.core.model.arrays import Bools, Floats, Ints
from simat_gui.core.peaks.evidence import Evidence, time_odds, weigh
from simat_gui.core.peaks.fitting import fit_trials, fit_with_neighbours
from simat_gui.core.peaks.matrix import without_matrix
from simat_gui.core.peaks.stack import Stack
from simat_gui.core.peaks.template import Template, ion_trust, lowest_of_three

_LEAST_CERTAINTY = 2.3
_MOST_DONORS = 3
_WIDTH_GAIN = 0.2  # in log misfit
_WIDTH_STEPS = np.exp([0, -0.24, -0.16, -0.08, 0.08, 0.16, 0.24, 0.32, 0.42, 0.55])
_FINE_STEPS = np.linspace(-0.25, 0.25, 15)  # widths


@dataclass(frozen=True)
class Picks:
    """One row a run."""

    present: Bools
    apex_s: Floats
    width_s: Floats
    due_s: Floats  # where the batch and the run's drift put the peak
    leeway_s: Floats  # how far from that it usually is
    height: Floats  # [run, ion]
    error: Floats  # [run, ion]; infinite where the ion was not monitored
    misfit: Floats  # [run, ion], of the shape alone
    beneath: Floats  # the swing of the matrix that was fitted away from under the quantifier
    second_s: Floats  # another place nearly as likely; NaN if there is none


def pick_peaks(
    stack: Stack,
    centres_s: Floats,
    doubt_s: Floats,
    template: Template,
    limits_s: tuple[float, float],
) -> Picks:
    """`limits_s` bound the search, as offsets from `centres_s[run]`."""
    window = template.window_s
    due_s = centres_s + template.offset_s
    shape = template.width_s, template.tail
    margin_s = 2.5 * max(template.full_window_s) + 5  # no fit looks further
    low_s, high_s = min(limits_s[0], template.offset_s), max(limits_s[1], template.offset_s)
    stack = stack.within(centres_s + low_s - margin_s, centres_s + high_s + margin_s)
    cleared = stack
    if len(due_s) > _MOST_DONORS:
        fit = fit_trials(stack, due_s[:, None], *shape, window)
        height, error = fit.height[:, 0], fit.error[:, 0]
        standing = np.where(np.isfinite(error[:, 0]), height[:, 0], np.inf)
        lowest = np.sort(np.argsort(standing, kind="stable")[:_MOST_DONORS])
        low = _pick(stack.take(lowest), centres_s[lowest], doubt_s[lowest], template, limits_s)
        donors = lowest[~low.present & np.isfinite(low.error[:, 0])]
        if len(donors):
            cleared = without_matrix(stack, donors, due_s, *shape, window)
    picks = _pick(cleared, centres_s, doubt_s, template, limits_s)
    if cleared is stack:
        return picks
    raw = fit_trials(stack, picks.apex_s[:, None], *shape, window)
    removed = [s.crop(picks.apex_s - window[0], picks.apex_s + window[1]) for s in (stack, cleared)]
    # The donors may hide a trace of the target, as much as their matrix would conceal.
    return replace(
        picks,
        error=np.hypot(picks.error, 0.2 * raw.error[:, 0]),
        misfit=raw.misfit[:, 0],
        beneath=np.ptp(np.nan_to_num(removed[0][1] - removed[1][1])[:, 0], axis=1),
    )


def _pick(
    stack: Stack,
    centres_s: Floats,
    doubt_s: Floats,
    template: Template,
    limits_s: tuple[float, float],
) -> Picks:
    width_s = template.width_s
    window = template.window_s
    due_s = centres_s + template.offset_s
    leeway_s = np.sqrt(doubt_s**2 + template.scatter_s**2 + (0.1 * width_s) ** 2)
    leeway_s = np.hypot(leeway_s, 0.15 * stack.interval_s)
    low, high = (limit - template.offset_s for limit in limits_s)
    near = max(1.2 * width_s, 4 * float(np.median(leeway_s)))
    search = _Search(stack, due_s, leeway_s, template)
    everyone = np.arange(len(due_s))
    apex_s, merit, second_s = search.best(
        everyone, max(-near, min(low, 0)), min(near, max(high, 0))
    )
    # A run with nothing convincing where it is due may have its peak further off.
    lost = np.flatnonzero(merit < 3)
    if len(lost) and (low < -near or high > near):
        far_s, far_merit, _ = search.best(lost, low, high, roaming=True)
        moved = (far_merit > 5) & (np.abs(far_s - due_s[lost]) > 0.8 * near)
        moved &= ~search.is_known_neighbour(lost, far_s, np.flatnonzero(merit >= 3))
        apex_s[lost[moved]] = far_s[moved]
    apex_s = search.refine(apex_s)
    apex_s, widths_s = search.own_widths(apex_s)
    plain = fit_trials(stack, apex_s[:, None], widths_s[:, None], template.tail, window)
    final = fit_with_neighbours(stack, apex_s, widths_s, template.tail, window)
    if window != template.full_window_s:  # with the neighbour fitted, the whole may tell more
        full = fit_with_neighbours(stack, apex_s, widths_s, template.tail, template.full_window_s)
        better = full.error < 1.5 * final.error
        final = replace(
            full,
            height=np.where(better, full.height, final.height),
            error=np.minimum(full.error, final.error),
        )
    seen = np.isfinite(plain.error[:, 0])
    # A neighbour that was fitted away is never quite the shape that it was fitted with.
    height, error = np.where(seen, final.height, 0), np.hypot(final.error, 0.25 * plain.error[:, 0])
    evidence = weigh(height.T, error.T, template.reference)
    on_time = np.abs(apex_s - due_s) < 2 * leeway_s + 0.15 * width_s
    clear_quantifier = height[:, 0] > 4 * error[:, 0]
    likely = evidence.log_odds + time_odds(apex_s - due_s, leeway_s, 2) > -1
    present = (evidence.certainty > _LEAST_CERTAINTY) & (likely | (evidence.log_odds > 2))
    present |= clear_quantifier & on_time
    # Whatever its ratios, a peak as large as the batch's own is never passed over in silence.
    if present.any():
        present |= clear_quantifier & (height[:, 0] > 0.3 * np.median(height[present, 0]))
    present &= seen[:, 0] & stack.allowed(apex_s[:, None], 0.5 * width_s)[:, 0]
    return Picks(
        present,
        apex_s,
        widths_s,
        due_s,
        leeway_s,
        height,
        error,
        plain.misfit[:, 0],
        np.zeros(len(due_s)),
        second_s,
    )


@dataclass(frozen=True)
class _Search:
    stack: Stack
    due_s: Floats
    leeway_s: Floats
    template: Template

    def _weigh_at(self, runs: Ints, apex_s: Floats) -> Evidence:
        shape = self.template.width_s, self.template.tail
        stack, window = self.stack.take(runs), self.template.window_s
        # A fit's work goes with all the scans that its trials span, so a long search is cut up.
        pieces = int(np.clip(np.ptp(apex_s[0]) / sum(window), 1, apex_s.shape[1] / 8 + 1))
        fits = [fit_trials(stack, at, *shape, window) for at in np.array_split(apex_s, pieces, 1)]
        height = np.concatenate([np.moveaxis(fit.height, 2, 0) for fit in fits], axis=2)
        error = np.concatenate([np.moveaxis(fit.error, 2, 0) for fit in fits], axis=2)
        return weigh(height, error, self.template.reference)

    def best(
        self, runs: Ints, low_s: float, high_s: float, roaming: bool = False
    ) -> tuple[Floats, Floats, Floats]:
        """The best time in each run, its merit, and a close second if there is one."""
        width_s = self.template.width_s
        offsets = np.linspace(
            low_s, high_s, int((high_s - low_s) / width_s * (4 if roaming else 8)) + 2
        )
        times = self.due_s[runs, None] + offsets
        evidence = self._weigh_at(runs, times)
        merit = evidence.log_odds + 1.5 * np.log1p(np.minimum(evidence.certainty, 20))
        merit += 0.3 * np.log(evidence.level / (evidence.level.max(1, keepdims=True) + 1e-9) + 0.01)
        merit += time_odds(offsets, 6.0 if roaming else self.leeway_s[runs, None], 2)
        merit[~self.stack.take(runs).allowed(times, 0.5 * width_s)] = -np.inf
        rows, top = np.arange(len(runs)), merit.argmax(axis=1)
        elsewhere = (np.abs(offsets - offsets[top, None]) > 0.9 * width_s) & (
            evidence.certainty > 5
        )
        other = np.where(elsewhere, merit, -np.inf)
        close = other.max(axis=1) > merit[rows, top] - 1.5
        second_s = np.where(close, times[rows, other.argmax(axis=1)], np.nan)
        return times[rows, top], merit[rows, top], second_s

    def is_known_neighbour(self, runs: Ints, apex_s: Floats, placed: Ints) -> Bools:
        """Whether runs that do have the target show a like peak at these places as well."""
        if not len(placed):
            return np.zeros(len(runs), dtype=bool)
        placed = placed[:: len(placed) // 12 + 1]
        offsets = apex_s - self.due_s[runs]
        own = self._weigh_at(runs, apex_s[:, None]).level[:, 0]
        there = self._weigh_at(placed, self.due_s[placed, None] + offsets)
        return np.asarray(own < 4 * (there.level * (there.certainty > 2)).max(axis=0))

    def refine(self, apex_s: Floats) -> Floats:
        """Settle each apex where the ions that belong to the target fit best."""
        template = self.template
        times = apex_s[:, None] + _FINE_STEPS * template.width_s
        fit = fit_trials(
            self.stack, times, template.width_s, template.tail, self.template.window_s, apex_s
        )
        middle = len(_FINE_STEPS) // 2
        trust = ion_trust(fit.height[:, middle], fit.error[:, middle], template.reference)
        cost = 4 * (trust[:, None] * np.log(fit.misfit)).sum(axis=2)
        cost -= time_odds(times - self.due_s[:, None], self.leeway_s[:, None], 2)
        best = cost.argmin(axis=1).clip(1, len(_FINE_STEPS) - 2)
        rows = np.arange(len(best))
        fraction, _ = lowest_of_three(cost[rows[:, None], best[:, None] + [-1, 0, 1]])
        return np.asarray(times[rows, best] + fraction * (times[:, 1] - times[:, 0]))

    def own_widths(self, apex_s: Floats) -> tuple[Floats, Floats]:
        """Apex and width in each run. A width of its own must fit its ions plainly better."""
        template = self.template
        widths = template.width_s * _WIDTH_STEPS.repeat(3)
        shifts = template.width_s * np.tile([0, -0.06, 0.06], len(_WIDTH_STEPS))
        times = apex_s[:, None] + shifts
        fit = fit_trials(self.stack, times, widths, template.tail, self.template.window_s, apex_s)
        trust = ion_trust(fit.height[:, 0], fit.error[:, 0], template.reference)
        misfit = np.log(fit.misfit + template.misfit * np.abs(fit.height[:, :1]))
        cost = (trust[:, None] * misfit).sum(axis=2) / (trust.sum(axis=1, keepdims=True) + 1e-9)
        best = cost.argmin(axis=1)
        rows = np.arange(len(best))
        better = (cost[rows, best] < cost[:, :3].min(axis=1) - _WIDTH_GAIN) & (best > 2)
        # With few points on the peak, some width always fits.
        best *= better & (template.width_s > 2.5 * self.stack.interval_s)
        return times[rows, best], widths[best]
