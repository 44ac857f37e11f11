"""How a target differs between groups of samples."""

from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, stdev
from typing import Literal

# "absent" is a finding about the sample. "unmeasured" says nothing of it: the ion was not
# monitored, say, or the sample's weight is unknown.
ReadingStatus = Literal["found", "absent", "unmeasured"]


@dataclass(frozen=True)
class Reading:
    """One sample's value, from the injection that is reported."""

    run: str
    value: float | None
    status: ReadingStatus
    letters: str = ""
    has_failed: bool = False
    awaits_review: bool = False
    is_clipped: bool = False
    why_unmeasured: str = ""

    @property
    def is_doubtful(self) -> bool:
        return self.has_failed or self.awaits_review


@dataclass(frozen=True)
class Specimen:
    name: str
    readings: tuple[Reading, ...]  # its technical replicates
    replicates_disagree: bool = False

    @cached_property
    def value(self) -> float | None:
        known = [reading.value for reading in self.readings if reading.value is not None]
        return fmean(known) if known else None

    @property
    def is_doubtful(self) -> bool:
        return self.replicates_disagree or any(one.is_doubtful for one in self.readings)


@dataclass(frozen=True)
class Group:
    """One group at one time. Its counts are of samples, before replicates are averaged."""

    name: str
    time: float | None
    specimens: tuple[Specimen, ...]
    time_unit: str = ""

    @property
    def title(self) -> str:
        if self.time is None:
            return self.name
        return f"{self.name} at {self.time:g} {self.time_unit}".rstrip()

    @cached_property
    def readings(self) -> list[Reading]:
        return [reading for specimen in self.specimens for reading in specimen.readings]

    @cached_property
    def values(self) -> list[float]:
        return [one.value for one in self.specimens if one.value is not None]

    @cached_property
    def mean(self) -> float | None:
        return fmean(self.values) if self.values else None

    @cached_property
    def sd(self) -> float | None:
        return stdev(self.values) if len(self.values) > 1 else None

    @property
    def cv_pct(self) -> float | None:
        if self.sd is None or self.mean is None or self.mean <= 0:
            return None
        return 100 * self.sd / self.mean

    @property
    def absent(self) -> int:
        return sum(reading.status == "absent" for reading in self.readings)

    @property
    def unmeasured(self) -> int:
        return sum(reading.status == "unmeasured" for reading in self.readings)

    @property
    def why_unmeasured(self) -> str:
        reasons = {one.why_unmeasured for one in self.readings if one.status == "unmeasured"}
        return "; ".join(sorted(reasons))

    @property
    def disagreeing(self) -> list[str]:
        """The specimens whose technical replicates disagree."""
        return [specimen.name for specimen in self.specimens if specimen.replicates_disagree]

    @property
    def letters(self) -> str:
        return " ".join(sorted({letter for one in self.readings for letter in one.letters.split()}))

    @property
    def to_review(self) -> int:
        return sum(reading.awaits_review for reading in self.readings)

    @property
    def failed(self) -> int:
        return sum(reading.has_failed for reading in self.readings)

    @property
    def is_absent(self) -> bool:
        """Whether the target was absent from every sample in which it could be measured."""
        return self.absent > 0 and not self.values


@dataclass(frozen=True)
class Contrast:
    """One group at one time, against the control."""

    target: str
    group: Group
    control: Group | None  # None if the control has no sample at that time
    fold_change: float | None = None
    fold_low: float | None = None
    fold_high: float | None = None  # None beside a lower end: the interval has no upper end
    p_value: float | None = None
    adjusted_p: float | None = None
    remark: str = ""

    @property
    def sides(self) -> tuple[Group, ...]:
        return (self.group,) if self.control is None else (self.group, self.control)

    @property
    def interval_text(self) -> str:
        if self.fold_low is None:
            return ""
        if self.fold_high is None:
            return f"{self.fold_low:.3g} or more"
        return f"{self.fold_low:.3g} to {self.fold_high:.3g}"

    @property
    def is_all_or_nothing(self) -> bool:
        """Whether the target is measured on one side, and absent from all of the other."""
        return any(one.is_absent for one in self.sides) and any(one.values for one in self.sides)


@dataclass(frozen=True)
class Comparison:
    """One target at one time. Its own p asks whether any of the groups differ."""

    target: str
    quantity: str  # what the values are
    unit: str
    groups: tuple[Group, ...]  # those of this time, the control first
    contrasts: tuple[Contrast, ...]
    test: str = ""
    p_value: float | None = None
    adjusted_p: float | None = None
    is_only_m0: bool = False  # the target can carry a label, but no tracer is set


@dataclass(frozen=True)
class Labelling:
    """One traced target in all groups, at all times."""

    target: str
    fractions: tuple[tuple[Group, ...], ...]  # for each of M+0 to M+n
    enrichment: tuple[Group, ...]

    @property
    def by_quantity(self) -> dict[str, tuple[Group, ...]]:
        fractions = {f"M+{number}": groups for number, groups in enumerate(self.fractions)}
        return {"enrichment": self.enrichment, **fractions}
