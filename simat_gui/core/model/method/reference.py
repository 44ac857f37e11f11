"""What a method has learned: a reference for each target, and the peaks that show a run's drift."""

from dataclasses import dataclass
from typing import Literal

from simat_gui.core.model.method.retention import RiTable
from simat_gui.core.model.names import TargetName
from simat_gui.core.support.messages import counted

# "listed" means that no run showed the target, so only its listed time is known.
ReferenceSource = Literal["listed", "runs", "standards", "picked", "edited", "range"]


@dataclass(frozen=True)
class Neighbour:
    """Another compound's peak on the target's quantifier."""

    offset_s: float  # positive if it elutes after the target
    height: float
    alike: bool  # its ion ratios cannot be told from the target's
    name: TargetName = ""  # if it is a target itself


@dataclass(frozen=True)
class Reference:
    """What a target's peak is expected to look like. Its times are those of a run without drift."""

    target: str
    source: ReferenceSource
    rt_min: float
    width_s: float  # at half height
    tail: float = 0.0  # tau over sigma; negative means fronting
    early_s: float = 0.0  # how much earlier than `rt_min` it has been seen
    late_s: float = 0.0
    height: float = 0.0  # of a good peak; zero if none was seen
    ratios: tuple[float | None, ...] = ()  # of each qualifier, where the runs agree on it
    neighbours: tuple[Neighbour, ...] = ()
    background: float | None = None  # the quantifier's height at this time in the emptiest runs
    stranger: float = 0.0  # `background`, if it is another compound's peak; otherwise zero
    runs: int = 0  # how many runs showed the target
    rival_min: float | None = None  # another peak that was nearly as likely to be the target
    further_out_min: float | None = None  # the best peak outside the window, if none is inside
    # Fingerprint of the target when this was learned. If the target changes, it is learned again.
    basis: str = ""
    area_over_shape: float = 1.0  # a good peak's area, over the area of its model shape
    least_ratios: tuple[float | None, ...] = ()  # each qualifier's lowest ratio in a standard

    @property
    def by_hand(self) -> bool:
        return self.source in ("picked", "edited")

    @property
    def origin(self) -> str:
        return {
            "listed": "as listed; no run showed it",
            "runs": f"learned from {counted(self.runs, 'run')}",
            "standards": "learned from the standards",
            "picked": "taken from a picked peak",
            "range": "a range of time, as listed",
            "edited": "edited by hand",
        }[self.source]

    @property
    def ratios_text(self) -> str:
        return ", ".join(f"{ratio:.0%}" if ratio else "unsteady" for ratio in self.ratios)

    @property
    def summary(self) -> str:
        ratios = f", ratios {self.ratios_text}" if any(self.ratios) else ""
        return f"{self.rt_min:.3f} min, {self.width_s:.1f} s wide{ratios}; {self.origin}"


@dataclass(frozen=True)
class Anchor:
    """A peak that shows a run's drift. It is the tallest on its ion over a wide range of time."""

    mz: float
    rt_min: float
    height: float
    internal_standard: bool = False
    reach_s: float | None = None  # in a series of like peaks: how far either side it is the tallest
    cluster: tuple[float, ...] = ()  # the ions whose sum it is, for a traced target


@dataclass(frozen=True)
class TimeScale:
    """The peaks by which a run's drift is measured. Editing a target does not change them."""

    anchors: tuple[Anchor, ...] = ()
    marker_table: RiTable | None = None  # where the RI markers were
    shift_s: float = 0.0  # how far all peaks are from their listed times, as after a column trim
