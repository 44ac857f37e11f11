"""The method: how a run is acquired and measured. It holds no run's data."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from simat_gui.core.model.method.calibration import StoredCalibration
from simat_gui.core.model.method.reference import Reference, TimeScale
from simat_gui.core.model.method.retention import Marker, RiTable
from simat_gui.core.model.method.rules import RuleSet
from simat_gui.core.model.method.settings import TRACERS, Instrument, MethodSettings, Settings
from simat_gui.core.model.method.sim_method import Slot
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.model.runs.run import OPEN_END_MIN, Segment
from simat_gui.core.model.runs.sample import Level, Sample


@dataclass(frozen=True)
class ImportedMethod:
    """A SIM table that is already on the instrument."""

    source: str
    segments: tuple[Segment, ...]
    cycle_ms: tuple[float, ...] = ()  # as measured, when it was recovered from a run

    @property
    def is_open_ended(self) -> bool:
        """Whether the file gave no run time, so that the last segment has the stand-in length."""
        if not self.segments or self.cycle_ms:
            return False
        last = self.segments[-1]
        return abs(last.end_min - last.start_min - OPEN_END_MIN) < 1e-6


@dataclass(frozen=True)
class KeptTable:
    """A SIM table that may already be on an instrument.

    It is kept when retention times are updated, and replaced when the design is changed.
    """

    segments: tuple[Segment, ...]
    slots: tuple[Slot, ...]  # the targets' time slots when it was laid out
    layout: MethodSettings
    instrument: Instrument
    borders_min: tuple[float, ...] | None


@dataclass(frozen=True)
class ColumnAnswer:
    """The user's answer about a table column's meaning, kept so that it is not asked again."""

    table: str  # the kind of table, such as "samples"
    header: str
    meaning: str  # "ignore" for a column that is not to be used


@dataclass(frozen=True)
class Method:
    targets: tuple[Target, ...] = ()
    settings: Settings = field(default_factory=Settings)
    ri_table: RiTable | None = None
    markers: tuple[Marker, ...] = ()
    borders_min: tuple[float, ...] | None = None  # set by hand; None lets the solver place them
    imported_method: ImportedMethod | None = None
    references: tuple[Reference, ...] = ()
    time_scale: TimeScale | None = None  # None until the method has been learned
    simulated: bool = False  # it was learned from simulated runs
    levels: tuple[Level, ...] = ()
    calibration: StoredCalibration | None = None  # of the batch that it was saved from
    rules: RuleSet | None = None  # these extend the default checks
    laboratory: str = ""
    kept_table: KeptTable | None = None
    column_answers: tuple[ColumnAnswer, ...] = ()

    @cached_property
    def internal_standards(self) -> frozenset[str]:
        named = (t.name for t in self.targets if t.role == "internal standard")
        return frozenset((*named, *(t.internal_standard for t in self.targets))) - {""}

    @cached_property
    def targets_by_name(self) -> dict[str, Target]:
        return {target.name: target for target in self.targets}

    @property
    def is_regulated(self) -> bool:
        return self.rules is not None and self.rules.is_regulation

    def standard_name(self, target: Target) -> str:
        """The internal standard that a target's area is divided by; empty if there is none."""
        if not self.settings.quantitation.internal_standards:
            return ""
        return "" if target.internal_standard == target.name else target.internal_standard

    def standard_of(self, target: Target) -> Target | None:
        return self.targets_by_name.get(self.standard_name(target))

    @cached_property
    def _levels_by_name(self) -> dict[str, Level]:
        return {level.name.casefold(): level for level in self.levels}

    def at_its_level(self, sample: Sample) -> Sample:
        """Fill in the concentrations of a sample that gives only the name of its level."""
        return sample.at(self._levels_by_name.get(sample.level_name.casefold()))

    def cluster(self, target: Target) -> tuple[float, ...]:
        """The m/z of M+0 to M+n; empty for a target that is not traced."""
        if self.settings.tracing.tracer == "none" or not (target.labelled_atoms and target.ions):
            return ()
        step = TRACERS[self.settings.tracing.tracer][1]
        return tuple(round(target.mz[0] + step * j, 4) for j in range(target.labelled_atoms + 1))

    def as_sought(self, target: Target) -> Target:
        """The target as the peak search sees it.

        A traced target is found by the sum of M+0 to M+n, without ion ratios, because a label would
        change them.
        """
        if not (cluster := self.cluster(target)):
            return target
        ions = (Ion(target.mz[0]),)
        return replace(target, ions=ions, compound=None, fitted_areas=False, cluster=cluster)

    def reference(self, target: str) -> Reference | None:
        return next((known for known in self.references if known.target == target), None)
