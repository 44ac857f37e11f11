"""From each run's identified and unknown peaks to one table across the runs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import median

import numpy as np
from msgspec import structs

from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import Spectrum
from simat_gui.core.model.method.settings import ProfileSettings
from simat_gui.core.model.results.peak import Flag, IonPeak, Peak, Scores
from simat_gui.core.model.results.profile import Hit, overall_status
from simat_gui.core.model.runs.run import Trace
from simat_gui.core.profiling.deconvolution import Component
from simat_gui.core.profiling.identification import Match
from simat_gui.core.profiling.similarity import dot_product
from simat_gui.core.retention.calibration import RiCalibration
from simat_gui.core.support.arrays import Floats

_CLEAR = 8  # signal to noise of the third strongest ion
_ALIKE = 0.8  # dot product from which two runs' peaks are one compound
_LEEWAY_S = 3.0  # and how far apart their corrected times may be
_FURTHEST_S = 10.0  # by which overload moves an apex


@dataclass(frozen=True)
class RunFindings:
    name: str
    matches: list[Match]
    unknowns: list[Component]
    correction: tuple[Floats, Floats]  # times, and how late the run is at each, in seconds
    calibration: RiCalibration | None

    def late_s(self, time_s: float) -> float:
        return float(np.interp(time_s, *self.correction))


@dataclass
class Feature:
    """One compound, known or not, with its peak in each run that has one."""

    name: str
    compound: Compound | None
    components: dict[int, Component] = field(default_factory=dict)
    matches: dict[int, Match] = field(default_factory=dict)

    def time_s(self, runs: Sequence[RunFindings]) -> float:
        """Its median time, with each run's drift taken off."""
        return median(c.rt_s - runs[r].late_s(c.rt_s) for r, c in self.components.items())

    def reaches(self, late_s: float) -> bool:
        """Whether a peak this much later could be it. A small peak elutes on a large one's front."""
        if abs(late_s) < _LEEWAY_S:
            return True
        if abs(late_s) > _FURTHEST_S:
            return False
        strongest = self.strongest
        return bool(
            strongest.profile.time_s[0] < strongest.rt_s + late_s < strongest.profile.time_s[-1]
        )

    @property
    def strongest(self) -> Component:
        return max(self.components.values(), key=lambda component: component.signal_to_noise)


def _padded(spectrum: Floats, length: int) -> Floats:
    return np.pad(spectrum, (0, length - len(spectrum)))


def gather(
    runs: Sequence[RunFindings], compounds: Sequence[Compound], names: Sequence[str]
) -> list[Feature]:
    """Align the runs' library matches and unknown peaks into features, in order of time.

    An unknown peak joins a feature with a like time and spectrum, or else starts a new one.
    """
    known: dict[int, Feature] = {}
    for r, run in enumerate(runs):
        for match in run.matches:
            feature = known.setdefault(
                match.entry, Feature(names[match.entry], compounds[match.entry])
            )
            feature.components[r], feature.matches[r] = match.component, match
    placed = [(feature.time_s(runs), feature) for feature in known.values()]
    loose = [(c, r) for r, run in enumerate(runs) for c in run.unknowns]
    for component, r in sorted(loose, key=lambda pair: (-pair[0].signal_to_noise, pair[0].rt_s)):
        at_s = component.rt_s - runs[r].late_s(component.rt_s)
        near = [f for t, f in placed if r not in f.components and f.reaches(at_s - t)]
        length = max(len(c.spectrum) for c in (component, *(f.strongest for f in near)))
        alike = [
            dot_product(_padded(component.spectrum, length), _padded(f.strongest.spectrum, length))
            for f in near
        ]
        if max(alike, default=0) >= _ALIKE:
            near[int(np.argmax(alike))].components[r] = component
        elif component.signal_to_noise >= _CLEAR:
            placed.append((at_s, Feature("", None, {r: component})))
    features = [feature for _, feature in sorted(placed, key=lambda pair: pair[0])]
    for number, feature in enumerate((f for f in features if f.compound is None), 1):
        seen_s = median(component.rt_s for component in feature.components.values())
        feature.name = f"Unknown {number:03d} ({seen_s / 60:.2f} min)"
    return features


def _flags(match: Match | None, names: Sequence[str], settings: ProfileSettings) -> list[Flag]:
    if match is None:
        return [Flag("weak_match", "Not identified here, but like the peak that other runs have.")]
    flags = []
    if match.score < settings.sure_match:
        flags.append(
            Flag(
                "weak_match",
                f"Weak match: {np.floor(100 * match.score) / 100:.2f}, under {settings.sure_match:g}.",
            )
        )
    if abs(match.error_s) > settings.time_tolerance_s:
        flags.append(
            Flag("rt_off", f"RT off: the peak is {match.error_s:+.1f} s from where it is expected.")
        )
    if match.component.signal_to_noise < _CLEAR:
        flags.append(Flag("low_signal", "Low signal to noise: fewer than three ions are clear."))
    if match.contested:
        flags.append(Flag("shared_peak", f"This peak could as well be {names[match.rivals[0]]}."))
    return flags


def peak_of(
    feature: Feature,
    r: int,
    runs: Sequence[RunFindings],
    traces: Callable[[Feature, float], Trace],
    names: Sequence[str],
    settings: ProfileSettings,
) -> tuple[Peak, float | None]:
    """The feature's peak in run `r`, and the signal at its expected time if it has no peak there."""
    run, model = runs[r], feature.strongest
    at_s = feature.time_s(runs)
    at_s += run.late_s(at_s)
    component, match = feature.components.get(r), feature.matches.get(r)
    trace = traces(feature, component.rt_s if component else at_s)
    reference = (
        feature.compound.spectrum.at(model.masses)
        if feature.compound
        else model.spectrum[model.masses]
    )
    expected = (reference / (reference[0] or np.nan)).tolist()
    ions = [
        IonPeak(float(m), expected_ratio=e if e > 0 else None)
        for m, e in zip(model.masses, expected, strict=True)
    ]
    if component is None:
        there = trace.between(at_s - model.width_s, at_s + model.width_s)
        if not len(there.time_s) or np.isnan(there.signal[0]).any():
            return Peak(
                run.name, feature.name, "not_monitored", at_s / 60, tuple(ions), trace=trace
            ), None
        filled = float(np.trapezoid(there.signal[0] - there.signal[0].min(), there.time_s))
        remark = f"The signal at its place is {filled:,.0f}."
        return Peak(
            run.name, feature.name, "absent", at_s / 60, tuple(ions), remark=remark, trace=trace
        ), filled
    time_s, shape = component.profile.time_s, component.profile.signal[0]
    # Each ion's signal at the start and the end of the peak.
    ends = np.array([np.interp(time_s[[0, -1]], trace.time_s, signal) for signal in trace.signal])
    length = max(len(component.spectrum), model.masses.max() + 1)
    heights = _padded(component.spectrum, length)[model.masses].astype(float)
    from_profile = settings.quantity == "profile" and heights[0] > 0
    if from_profile:
        areas = heights * np.trapezoid(shape, time_s)
        levels = (ends - np.outer(heights, shape[[0, -1]])).clip(0)
    else:
        inside = trace.between(time_s[0], time_s[-1] + 1e-6)
        net = inside.signal - ends.min(axis=1, keepdims=True)
        areas, heights = np.trapezoid(net.clip(0), inside.time_s), net.max(axis=1)
        levels = ends.min(axis=1).repeat(2).reshape(-1, 2)
    ions = [
        structs.replace(
            ion,
            area=area,
            height=height,
            ratio=area / areas[0] if areas[0] else None,
            baseline=(low, high),
        )
        if not np.isnan(area)
        else ion
        for ion, area, height, (low, high) in zip(
            ions, areas.tolist(), heights.tolist(), levels.tolist(), strict=True
        )
    ]
    flags = _flags(match, names, settings) if feature.compound else []
    peak = Peak(
        run.name,
        feature.name,
        "review" if flags else "found",
        (match.expected_s if match else at_s) / 60,
        tuple(ions),
        rt_min=component.rt_s / 60,
        ri=float(run.calibration.ri((component.rt_s - run.late_s(component.rt_s)) / 60))
        if run.calibration
        else None,
        start_min=float(time_s[0]) / 60,
        end_min=float(time_s[-1]) / 60,
        width_s=component.width_s,
        signal_to_noise=component.signal_to_noise,
        integration="fit" if from_profile else "drop",
        scores=Scores.of_match(match.score) if match else None,
        flags=tuple(flags),
        trace=trace,
        profile=component.profile if from_profile else None,
    )
    return peak, None


def hit_of(
    feature: Feature, peaks: Sequence[tuple[Peak, float | None]], names: Sequence[str]
) -> Hit:
    """Sum up a feature's peaks over the runs."""
    present = [peak for peak, _ in peaks if peak.rt_min]
    length = max(len(component.spectrum) for component in feature.components.values())
    summed = sum(_padded(component.spectrum, length) for component in feature.components.values())
    masses = np.flatnonzero(summed >= 0.001 * np.max(summed))
    indices = [peak.ri for peak in present if peak.ri]
    rivals = (names[entry] for match in feature.matches.values() for entry in match.rivals)
    heights = np.rint(999 * np.take(summed, masses) / np.max(summed))
    return Hit(
        feature.name,
        feature.compound,
        overall_status(present),
        rt_min=median(peak.rt_min or 0.0 for peak in present),
        ri=median(indices) if indices else None,
        score=median(m.score for m in feature.matches.values()) if feature.matches else None,
        runs_found=len(present),
        ambiguous_with=tuple(dict.fromkeys(rivals)),
        spectrum=Spectrum(masses.astype(np.float32), heights.astype(np.float32)),
        masses=tuple(feature.strongest.masses.tolist()),
        quantities=tuple(peak.area if filled is None else filled for peak, filled in peaks),
        filled=tuple(filled is not None for _, filled in peaks),
        remark=" ".join(dict.fromkeys(flag.text for peak in present[:1] for flag in peak.flags)),
    )
