"""A SIM method, and the problems that its check found."""

from dataclasses import dataclass, replace
from typing import Literal

from simat_gui.core.model.names import TargetName
from simat_gui.core.model.runs.run import Segment


@dataclass(frozen=True)
class Slot:
    """The time over which a target's ions must be monitored."""

    target: TargetName
    rt_min: float
    start_min: float
    end_min: float
    mz: tuple[float, ...]
    intensity: tuple[float | None, ...] = ()
    spare_min: float = 0.0  # extra margin, added because the cycle had time to spare

    @property
    def room_min(self) -> float:
        """The time monitored before the target's retention time, and also after it."""
        return self.rt_min - self.start_min

    def widened(self, by_min: float) -> "Slot":
        return replace(
            self,
            start_min=self.start_min - by_min,
            end_min=self.end_min + by_min,
            spare_min=self.spare_min + by_min,
        )

    def overlaps(self, start_min: float, end_min: float) -> bool:
        return self.start_min < end_min - 1e-9 and self.end_min > start_min + 1e-9


@dataclass(frozen=True)
class Problem:
    """One item of the method check."""

    text: str
    # "impossible": the instrument would refuse the method. "unmeasured": a target would be lost.
    # "doubtful": it is worth a look.
    severity: Literal["impossible", "unmeasured", "doubtful"] = "doubtful"
    target: str = ""
    segment: int | None = None
    brief: str = ""  # the same in a few words, for the target's row


@dataclass(frozen=True)
class SimMethod:
    segments: tuple[Segment, ...] = ()
    cycle_ms: tuple[float | None, ...] = ()  # one per segment
    slots: tuple[Slot, ...] = ()
    problems: tuple[Problem, ...] = ()
    behind_s: float = 0.0  # for a kept table: the furthest that a target has moved since then
    kept_slots: tuple[Slot, ...] = ()  # the slots that a kept table was laid out for
    windows: tuple[Slot, ...] = ()  # for timed SIM: each is centred on its time
    # The imported file states no end. The last segment then ends where its targets allow.
    is_open_ended: bool = False

    def stated_end_min(self, index: int) -> float | None:
        """The end of a segment; None if it lasts until the run ends, and that time is unknown."""
        is_last = index == len(self.segments) - 1
        return None if self.is_open_ended and is_last else self.segments[index].end_min

    def users(self, segment: Segment) -> list[list[str]]:
        """For each ion of the segment, the targets that need it there."""
        names: list[list[str]] = [[] for _ in segment.mz]
        for slot in self.slots:
            if slot.overlaps(segment.start_min, segment.end_min):
                for column in {segment.column(mz) for mz in slot.mz}:
                    if column is not None:
                        names[column].append(slot.target)
        return names

    def targets_in(self, segment: Segment) -> list[str]:
        """The targets that are monitored in the segment, in order of elution."""
        using = {name for names in self.users(segment) for name in names}
        return [slot.target for slot in self.slots if slot.target in using]
