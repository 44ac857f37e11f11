"""What was injected: as the sample sheet says, and as the instrument recorded it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from simat_gui.core.model.names import RunName, TargetName

SampleType = Literal[
    "sample",
    "blank",
    "rinse",
    "standard",
    "qc",
    "ladder",
    "ccv",
    "icv",
    "lcs",
    "matrix spike",
    "matrix spike duplicate",
    "duplicate",
    "addition",
    "mdl",
]
CONTROLS: tuple[SampleType, ...] = "qc", "ccv", "icv", "lcs"  # controls that state a concentration
# The types that are judged by what they are said to hold.
JUDGED = *CONTROLS, "matrix spike", "matrix spike duplicate", "addition", "mdl"
BLANKS = "blank", "rinse"  # a rinse is pure solvent, with no internal standard or surrogate


@dataclass(frozen=True)
class Sample:
    """What the sample sheet says about a run."""

    type: SampleType = "sample"
    day: str = ""  # of preparation
    group: str = ""
    order: int | None = None  # of injection
    concentration: float | None = None  # in a standard or QC, for every target
    by_target: tuple[tuple[TargetName, float], ...] = ()  # for targets that differ from that
    unit: str = ""
    dilution: float = 1.0
    amount: float | None = None  # of material; results are divided by it
    level_name: str = ""  # in the method's table of levels, if it has no concentration of its own
    specimen: str = ""  # runs that share one are technical replicates
    parent: RunName = ""  # the run that a spike, duplicate or addition was made from
    injected_at: str = ""  # ISO 8601, if the sheet overrides the run's own time
    unlabelled: bool = False  # it had no tracer, so any label in it is false
    time: float | None = None  # of labelling, in `time_unit`
    proposed: bool = False  # its type is a guess from its name
    timed: bool = False  # its order and day follow from the time of injection
    batch: str = ""  # each batch has its own curves and controls
    repeat_of: RunName = ""  # an earlier injection of the same sample
    unread: tuple[tuple[str, str], ...] = ()  # each field that the sheet left unknown, and why
    units: tuple[tuple[TargetName, str], ...] = ()  # of the targets whose unit is not `unit`
    prepared_again: bool = False  # a repeat is of a new extract, with its own blank and LCS
    amount_unit: str = ""
    time_unit: str = ""

    def at(self, level: "Level | None") -> "Sample":
        """The sample with a level's concentrations, where it has none of its own.

        A control whose level gives none is marked, or it would pass without being judged.
        """
        if self.concentration is not None:
            return self
        if level is None or (level.concentration is None and not level.by_target):
            if self.type not in JUDGED or self.by_target or not self.level_name:
                return self
            cause = f"the table of levels gives nothing for its Level '{self.level_name}'"
            return replace(self, unread=(*self.unread, ("level_name", cause)))
        by_target = dict(level.by_target) | dict(self.by_target)
        # A unit stays with the number that it was written for.
        if level.concentration is None:
            unit, units = self.unit or level.unit, dict(self.units)
        else:
            unit, units = level.unit or self.unit, {}
        for name, _ in level.by_target:
            units[name] = dict(level.units).get(name, level.unit) or self.unit_of(name)
        units |= {name: self.unit_of(name) for name, _ in self.by_target}
        return replace(
            self,
            concentration=level.concentration,
            by_target=tuple(by_target.items()),
            unit=unit,
            units=tuple((name, other) for name, other in units.items() if other != unit),
        )

    def unit_of(self, target: str) -> str:
        """The unit of `level(target)`."""
        return dict(self.units).get(target, self.unit)

    def as_repeat_of(self, first: "Sample") -> "Sample":
        """The sample of a repeat injection, with what it does not state taken from the first."""
        takes_amount = first.amount and not self.amount
        # A new extract was weighed anew, so its own amount stays unknown if the sheet lacks it.
        is_settled = first.amount and not self.prepared_again
        unread = (one for one in self.unread if not (one[0] == "amount" and is_settled))
        return replace(
            self,
            amount=self.amount or first.amount,
            amount_unit=self.amount_unit if self.amount else first.amount_unit,
            concentration=first.concentration if self.concentration is None else self.concentration,
            by_target=self.by_target or first.by_target,
            parent=self.parent or first.parent,
            unit=first.unit if takes_amount else self.unit or first.unit,
            units=first.units if takes_amount else self.units or first.units,
            time=first.time if self.time is None else self.time,
            time_unit=first.time_unit if self.time is None else self.time_unit,
            group=first.group,
            specimen=first.specimen,
            unread=tuple(unread),
        )

    @property
    def has_unknown_factor(self) -> bool:
        """Whether its dilution or its amount could not be read from the sheet."""
        return any(field in ("dilution", "amount", "row") for field, _ in self.unread)

    def level(self, target: str) -> float | None:
        """The stated concentration of a target."""
        return dict(self.by_target).get(target, self.concentration)

    @property
    def factor(self) -> float:
        """The factor from the level in the vial to the reported concentration."""
        return self.dilution / (1.0 if self.type == "standard" else self.amount or 1.0)

    def injected(self, target: str) -> float | None:
        """A standard's concentration after its dilution, which is its level in the curve."""
        return level / self.dilution if (level := self.level(target)) else level


def first_injections(samples: Mapping[str, Sample]) -> dict[str, str]:
    """For each run that repeats another of its type, the first run of that chain of repeats."""
    firsts = {}
    for run in (run for run, sample in samples.items() if sample.repeat_of):
        chain = [run]
        while (earlier := samples[chain[-1]].repeat_of) in samples and earlier not in chain:
            chain.append(earlier)
        is_circle = samples[chain[-1]].repeat_of in chain
        if len(chain) > 1 and not is_circle and len({samples[one].type for one in chain}) == 1:
            firsts[run] = chain[-1]
    return firsts


@dataclass(frozen=True)
class Level:
    """What the standards or QCs of one name hold."""

    name: str
    concentration: float | None = None
    by_target: tuple[tuple[TargetName, float], ...] = ()
    unit: str = ""
    units: tuple[tuple[TargetName, str], ...] = ()  # of the targets whose unit is not `unit`


@dataclass(frozen=True)
class Acquisition:
    """The sample details in a run's own files, as written there.

    They change no result by themselves.
    """

    name: str = ""
    type: str = ""
    level: str = ""
    dilution: float | None = None
    vial: str = ""
    injected: str = ""  # ISO 8601, by the instrument's clock and without a time zone
    finished: bool = True
