"""Turn one target's measurements in all runs into judged peaks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from simat_gui.core.model.arrays import Floats
from simat_gui.core.model.peak import Flag, IonPeak, Peak, RatioVerdict, Scores
from simat_gui.core.model.run import Sample, Trace
from simat_gui.core.model.settings import PeakSettings
from simat_gui.core.model.spectrum import mz_text
from simat_gui.core.model.target import Target
from simat_gui.core.peaks import ratios
from simat_gui.core.peaks.flags import Timing, signal_flags, timing_flags
from simat_gui.core.peaks.integration import Measurement
from simat_gui.core.peaks.scores import index_score, simat_scores
from simat_gui.core.retention.calibration import RiCalibration

_MOST_BACKGROUND = 0.2  # of a peak


@dataclass(frozen=True)
class Observation:
    """One target in one run, before it is judged."""

    run: str
    sample: Sample
    trace: Trace
    timing: Timing
    calibration: RiCalibration | None
    measurement: Measurement | None
    rival: str = ""  # an isomer that could own the peak as well
    remark: str = ""
    quantifier_area: float = np.nan  # the most that a fit finds at the batch's time, target or not


def library_shares(target: Target) -> Floats:
    return np.array([share or np.nan for share in target.reference_intensities()])


def judge(target: Target, observed: Sequence[Observation], settings: PeakSettings) -> list[Peak]:
    measured = [(o.sample, o.measurement) for o in observed if o.measurement is not None]
    ions = len(target.ions)
    usual = ratios.batch_ratios([peak for _, peak in measured], ions, fewest=3)
    shares = library_shares(target)
    expected = shares / shares[0]
    if settings.ratio_reference == "standards":
        standards = [peak for sample, peak in measured if sample.type == "standard"]
        own = ratios.batch_ratios(standards, ions, fewest=1).ratio
        expected = np.where(np.isfinite(own), own, expected)
    widths = [peak.width_s for _, peak in measured]
    usual_width_s = float(np.median(widths)) if len(widths) >= 3 else None
    judging = _Judging(target, settings, expected, usual, usual_width_s)
    judging = judging.knowing_background(observed)
    return [judging.peak(observation) for observation in observed]


@dataclass(frozen=True)
class _Judging:
    target: Target
    settings: PeakSettings
    expected: Floats
    usual: ratios.BatchRatios
    usual_width_s: float | None
    lowest_area: float = np.inf
    stranger: bool = False

    def knowing_background(self, observed: Sequence[Observation]) -> "_Judging":
        """Add what the batch's lowest runs say of the quantifier's background."""
        allowed = ratios.tolerances(self.expected, self.target, self.settings)
        ranked = [seen for seen in observed if np.isfinite(seen.quantifier_area)]
        ranked.sort(key=lambda seen: seen.quantifier_area)
        confirming = [
            ratios.ratio_verdicts(seen.measurement, self.expected, allowed).count("ok")
            if seen.measurement
            else 0
            for seen in ranked
        ]
        if np.count_nonzero(confirming) < 2:
            return self
        few = max(len(ranked) // 10, 1)
        lowest = float(np.median([seen.quantifier_area for seen in ranked[:few]]))
        # If the lowest runs' ions disagree where the highest runs' agree, theirs is a stranger.
        low, high = sum(confirming[:few]) / few, sum(confirming[-few:]) / few
        stranger = (
            low < min(high, (len(self.expected) - 1) / 2)
            and ranked[-1].quantifier_area > 4 * lowest
        )
        seen_there = any(seen.measurement for seen in ranked[:few])
        return replace(self, lowest_area=lowest, stranger=bool(stranger and seen_there))

    def _ion_flag(self, peak: Measurement, verdicts: list[RatioVerdict]) -> Flag | None:
        share = self.lowest_area / peak.area[0]
        # Other runs confirm the peak, and the lowest show that nothing else this large is there.
        vouched = bool(share < _MOST_BACKGROUND and peak.doubt[0] < 0.12)
        mz = self.target.mz
        flag = ratios.ratio_flag(peak, mz, self.expected, verdicts, self.usual, vouched)
        if flag is None and self.stranger and share > _MOST_BACKGROUND:
            text = (
                f"The quantifier, m/z {mz_text(mz[0])}, may be interfered: the lowest runs have a peak"
                f" here whose ions do not fit, and it is {min(share, 1):.0%} of this one."
            )
            return Flag("quantifier_interfered", text)
        return flag

    def peak(self, seen: Observation) -> Peak:
        target, settings, peak = self.target, self.settings, seen.measurement
        if peak is None:
            return self._no_peak(seen)
        allowed = ratios.tolerances(self.expected, target, settings)
        verdicts = ratios.ratio_verdicts(peak, self.expected, allowed)
        flags = [
            *timing_flags(peak, seen.timing, settings),
            *filter(None, [self._ion_flag(peak, verdicts)]),
            *signal_flags(peak, self.usual_width_s, settings),
        ]
        if seen.rival:
            flags.append(Flag("shared_peak", f"This peak could as well be {seen.rival}."))
        columns = (
            peak.area,
            peak.height,
            peak.area / peak.area[0],
            self.expected,
            allowed,
            peak.shape_score,
        )
        ions = []
        for at, numbers in enumerate(np.array(columns).T.tolist()):
            area, height, ratio, expected, tolerance, shape = map(_number, numbers)
            low, high = peak.baseline[at].tolist()
            baseline = None if area is None else (low, high)
            ions.append(
                IonPeak(
                    target.mz[at],
                    area,
                    height,
                    ratio,
                    expected,
                    tolerance,
                    shape,
                    baseline,
                    verdicts[at],
                )
            )
        ri = float(seen.calibration.ri(peak.apex_s / 60)) if seen.calibration else None
        return Peak(
            run=seen.run,
            target=target.name,
            status="review" if flags else "found",
            expected_rt_min=seen.timing.expected_s / 60,
            ions=tuple(ions),
            rt_min=peak.apex_s / 60,
            ri=ri,
            start_min=peak.start_s / 60,
            end_min=peak.end_s / 60,
            width_s=peak.width_s,
            signal_to_noise=peak.signal_to_noise,
            integration=peak.how,
            shape=peak.shape,
            scores=self._scores(peak, ri),
            flags=tuple(flags),
            trace=seen.trace,
        )

    def _scores(self, peak: Measurement, ri: float | None) -> Scores | None:
        """Against the reference, or against the batch where there is none."""
        reference = self.expected if np.isfinite(self.expected[1:]).any() else self.usual.ratio
        known = np.isfinite(reference * peak.area)
        if known.sum() < 2:
            return None
        return simat_scores(
            np.array(self.target.mz)[known].tolist(),
            peak.height[known].clip(0).tolist(),
            peak.area[known].clip(0).tolist(),
            reference[known].tolist(),
            self.settings.apex_weight,
            index_score(ri, self.target.ri, self.settings.score_delta_ri),
        )

    def _no_peak(self, seen: Observation) -> Peak:
        due_s = seen.timing.in_batch_s or seen.timing.expected_s
        time_s = seen.trace.time_s
        after = int(np.searchsorted(time_s, due_s))
        monitored = (
            0 < after < len(time_s)
            and np.isfinite(seen.trace.signal[0, after - 1 : after + 1]).all()
        )
        allowed = ratios.tolerances(self.expected, self.target, self.settings).tolist()
        remark = f"The run did not record m/z {mz_text(self.target.mz[0])} at {due_s / 60:.2f} min."
        return Peak(
            run=seen.run,
            target=self.target.name,
            status="absent" if monitored else "not_monitored",
            expected_rt_min=seen.timing.expected_s / 60,
            ions=tuple(
                IonPeak(mz, expected_ratio=_number(ratio), ratio_tolerance=_number(tolerance))
                for mz, ratio, tolerance in zip(
                    self.target.mz, self.expected.tolist(), allowed, strict=True
                )
            ),
            remark=seen.remark if monitored else remark,
            trace=seen.trace,
        )


def _number(value: float) -> float | None:
    return value if value == value else None
