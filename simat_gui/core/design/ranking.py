"""Rank a target's candidate ions."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simat_gui.core.design.analogues import analogues
from simat_gui.core.design.background import Background, Measured
from simat_gui.core.design.derivatives import are_mostly_silyl, is_silyl
from simat_gui.core.design.foreign_ions import are_foreign
from simat_gui.core.design.fragment_mass import molecular_ions
from simat_gui.core.design.isotopes import isotope_parents
from simat_gui.core.design.neighbours import Neighbourhood, Neighbours, spectrum_of
from simat_gui.core.design.penalty import Penalty, published_penalty, weighted_penalty
from simat_gui.core.model.method.settings import IonSettings
from simat_gui.core.model.method.settings.design import SILYL_MZ
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.model.project import Project
from simat_gui.core.retention.calibration import (
    Calibrate,
    PiecewiseLinear,
    calibration_of,
    listed_time,
)
from simat_gui.core.support.arrays import Bools, Floats, Ints

WEAKEST_CANDIDATE = 0.01
_SHARED_WITH_ANALOGUE = 0.05  # of the target's own intensity


@dataclass(frozen=True)
class Ranking:
    """A target's candidate ions by mass. An ion that its spectrum lacks has NaN for a penalty."""

    target: Target
    masses: Ints
    intensity: Floats
    penalty: Floats
    purity: Floats  # its share of the ion at its apex, were all compounds equally abundant
    neighbours: Neighbours
    measured: tuple[Measured, ...]  # one per background run that covers the target
    isotope_of: Ints  # the mass of the ion whose isotope peak it is, or 0
    weak: Bools  # under the weakest ion of the settings
    silyl: Bools  # the sample is silylated, and every silyl derivative gives this ion
    avoided: Bools  # the settings list it
    of_analogue: Bools  # its labelled or plain analogue, also a target, has the ion too
    published: bool  # the penalty is SIMAT's, which heeds no noise, isotopes or analogues
    weighted: bool  # the penalty is the default one, and neither SIMAT's nor a script's

    @cached_property
    def molecular(self) -> Bools:
        """The molecular ion, and the ion that stands for it in a silyl derivative."""
        compound = self.target.compound
        return np.isin(self.masses, molecular_ions(compound) if compound else ())

    @cached_property
    def foreign(self) -> Bools:
        """The record has the ion, but the compound cannot give it, or bleed probably did."""
        compound = self.target.compound
        return are_foreign(compound, self.masses) if compound else np.zeros(len(self.masses), bool)

    @property
    def measured_purity(self) -> Floats:
        """The worst over the background runs; NaN without one."""
        purities = [np.full(len(self.masses), np.nan), *(run.purity for run in self.measured)]
        return np.asarray(np.fmin.reduce(purities))

    @property
    def expected_purity(self) -> Floats:
        """As measured in a background run, or else as the library predicts it."""
        # The run need not hold the other targets, but the standards will.
        near = self.neighbours
        intensity = np.where(self.intensity > 0, self.intensity, np.nan)
        overlap_of_targets = np.where(near.is_target, near.overlap, 0.0)
        among_targets = intensity / (intensity + overlap_of_targets @ near.intensity)
        measured = self.measured_purity
        return np.asarray(
            np.where(np.isnan(measured), self.purity, np.fmin(measured, among_targets))
        )

    def index(self, mass: int) -> int:
        return int(np.searchsorted(self.masses, mass))

    def interferers(self, index: int, most: int = 200) -> list[tuple[str, float, float, float]]:
        """The neighbours that give this ion, worst first.

        Each has its name, its offset in s, its intensity, and its signal at the apex over the
        target's.
        """
        near = self.neighbours
        theirs = near.intensity[:, index]
        added = near.overlap * theirs / (self.intensity[index] or np.nan)
        order = np.lexsort((-near.closeness * theirs, -np.nan_to_num(added).round(3)))
        return [
            (near.names[k], float(near.offset_s[k]), float(theirs[k]), float(added[k]))
            for k in order[theirs[order] > 0][:most]
        ]

    def predicted(self, index: int, offset_s: Floats, sigma_s: float) -> tuple[Floats, Floats]:
        """The ion's chromatogram around the apex: the target's part, and each neighbour's."""
        near = self.neighbours
        has = (near.intensity[:, index] > 0) & (
            np.abs(near.offset_s) < offset_s.max() + 5 * sigma_s
        )
        theirs = np.exp(-0.5 * ((offset_s - near.offset_s[has, None]) / sigma_s) ** 2)
        of_target = self.intensity[index] * np.exp(-0.5 * (offset_s / sigma_s) ** 2)
        return of_target, near.intensity[has, index, None] * theirs


def _on_clusters(spectrum: Floats, their_steps: Ints, masses: Ints, steps: Ints) -> Floats:
    """For each mass, the most that a neighbour's label can put on that mass's cluster."""
    padded = np.concatenate([np.zeros(their_steps[-1]), spectrum])
    places = masses[:, None, None] + steps[:, None] - their_steps + their_steps[-1]
    return np.asarray(padded[places].sum(axis=1).max(axis=1))


def _other_fragments(spectrum: Floats, masses: Ints, span: int) -> Floats:
    """For each mass, the target's other fragments within a cluster's span either side.

    These are all the lighter ions, and the heavier ones that are not isotope peaks.
    """
    rises = np.where(spectrum > np.roll(spectrum, 1), spectrum, 0)
    return np.array(
        [spectrum[max(m - span, 0) : m].sum() + rises[m + 1 : m + span + 1].sum() for m in masses]
    )


class Ranker:
    """Ranks ions among a project's library, targets and background runs."""

    def __init__(
        self,
        project: Project,
        penalty: Penalty | None = None,
        calibrate: Calibrate = PiecewiseLinear,
        earlier: "Ranker | None" = None,
    ) -> None:
        self.calibration = calibration_of(project.method.ri_table, calibrate)
        self._penalty, self._analogues = penalty, analogues(project.targets)
        self._library = project.batch.background_library or project.library
        self._method = project.method
        self._neighbourhood = Neighbourhood(self._library, project.targets, self.calibration)
        timed = [
            (target.compound.spectrum, rt_min)
            for target in project.targets
            if target.compound and (rt_min := listed_time(target, self.calibration))
        ]
        self.backgrounds: list[Background] = [
            Background(run, timed, earlier.backgrounds if earlier else ())
            for run in project.batch.backgrounds
        ]

    def rank(self, target: Target, settings: IonSettings) -> Ranking:
        spectrum = spectrum_of(target)
        in_spectrum, shares = spectrum.binned
        chosen = np.array(target.masses, dtype=int)
        masses = np.union1d(in_spectrum[shares >= WEAKEST_CANDIDATE], chosen)
        intensity = spectrum.at(masses)
        known = np.where(intensity > 0, intensity, np.nan)
        near = self._neighbours(target, masses, settings)
        published = settings.penalty == "published"
        rate = self._penalty or (published_penalty if published else weighted_penalty(masses))
        # A library's RT and RI can disagree. A neighbour counts by whichever puts it nearer.
        weighted = not published and self._penalty is None
        weight = np.maximum(near.closeness, near.overlap) if weighted else near.closeness
        penalty = np.asarray(rate(known, near.intensity, weight), dtype=float)
        measured = self._measure(target, masses, settings)
        if measured:
            # The run stands in for the library, but need not hold the other targets.
            targets = rate(known, near.intensity[near.is_target], weight[near.is_target])
            seen = np.fmax.reduce(
                [(targets + m.interference / known) / m.strength for m in measured]
            )
            penalty = np.where(np.isnan(seen), penalty + np.nanmax(seen, initial=0), seen)
        purity = known / (known + near.overlap @ near.intensity)
        theirs = (spectrum_of(other).at(masses) for other in self._analogues.get(target.name, []))
        shared = sum(theirs, np.zeros(len(masses))) > _SHARED_WITH_ANALOGUE * intensity
        # An ion that the run shows to be weaker than the library says is as weak as it is there.
        as_seen = intensity * np.min(
            [np.ones(len(masses)), *(m.strength for m in measured)], axis=0
        )
        parents = isotope_parents(spectrum, masses)
        silyl = np.isin(masses, SILYL_MZ) | np.isin(parents, SILYL_MZ)
        return Ranking(
            target,
            masses,
            intensity,
            penalty,
            purity,
            near,
            measured,
            isotope_of=parents,
            weak=as_seen < settings.min_intensity_pct / 100 - 1e-9,
            silyl=silyl & self._is_silylated(target, settings),
            avoided=np.isin(masses, settings.avoid_mz),
            of_analogue=shared,
            published=published,
            weighted=weighted,
        )

    @cached_property
    def _mostly_silyl(self) -> bool:
        return are_mostly_silyl([t.compound for t in self._method.targets if t.compound])

    def _is_silylated(self, target: Target, settings: IonSettings) -> bool:
        if settings.silylated != "auto":
            return settings.silylated == "yes"
        return self._mostly_silyl or (target.compound is not None and is_silyl(target.compound))

    def _steps(self, target: Target) -> Ints:
        """The mass shifts from M+0 to each of the target's isotopologues."""
        cluster = self._method.cluster(replace(target, ions=(Ion(0.0),)))
        return np.array(cluster or [0], dtype=int)

    def _neighbours(self, target: Target, masses: Ints, settings: IonSettings) -> Neighbours:
        """The target's neighbours. In a tracer study, their signal on each ion's whole cluster."""
        if self._method.settings.tracing.tracer == "none":
            return self._neighbourhood.around(target, masses, settings)
        steps = self._steps(target)
        every = np.arange(masses.max(initial=0) + steps[-1] + 1)
        near, traced = self._neighbourhood.around(target, every, settings), self._method.targets
        by_name = {other.name: self._steps(other) for other in traced if other.labelled_atoms}
        on_cluster = [
            _on_clusters(
                row, by_name.get(name, steps[:1]) if is_target else steps[:1], masses, steps
            )
            for name, row, is_target in zip(near.names, near.intensity, near.is_target, strict=True)
        ]
        if len(steps) == 1:
            return replace(near, intensity=np.reshape(on_cluster, (-1, len(masses))))
        fragments = _other_fragments(spectrum_of(target).at(every), masses, int(steps[-1]))
        return Neighbours(
            np.append(near.names, "its own other fragments"),
            np.vstack([*on_cluster, fragments]),
            np.append(near.closeness, 1.0),
            np.append(near.offset_s, 0.0),
            np.append(near.is_target, True),
        )

    def _measure(self, target: Target, masses: Ints, settings: IonSettings) -> tuple[Measured, ...]:
        rt_min = listed_time(target, self.calibration)
        if rt_min is None or target.compound is None:
            return ()
        spectrum = spectrum_of(target)
        found = (
            run.measure(spectrum, rt_min, masses, settings.delta_rt_s) for run in self.backgrounds
        )
        return tuple(measured for measured in found if measured is not None)
