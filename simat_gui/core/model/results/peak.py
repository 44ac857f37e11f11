"""A measured peak: one target in one run."""

from typing import Literal

from msgspec import Struct

from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.names import OfRun, OfTarget
from simat_gui.core.model.runs.run import Trace

Cell = tuple[OfRun, OfTarget]
Status = Literal["found", "review", "absent", "not_monitored"]
# How the peak's area was integrated.
Integration = Literal["baseline", "drop", "skim", "fit", "manual", "range"]
RatioVerdict = Literal["", "ok", "high", "low", "unclear"]
FlagCode = Literal[
    "rt_off",
    "rt_ri_conflict",
    "ion_ratio",
    "quantifier_interfered",
    "poor_shape",
    "low_signal",
    "clipped",
    "cut",
    "few_points",
    "second_candidate",
    "shared_peak",
    "unlike_batch",
    "ions_changed",
    "weak_match",
    "bounds_copied",
    "not_measured_again",
    "isotopologue_missing",
    "label_shape",
    "cluster_overlap",
    "label_residual",
    "label_weak",
    "label_beyond",
    "decision_outdated",
]
EditKind = Literal["", "accepted", "re-integrated", "marked absent"]


class _Numerous(Struct, frozen=True, gc=False):
    """Base of the values that a batch holds by the million.

    Structs are small and quick to make, and the garbage collector skips them.
    `msgspec.structs.replace` makes a changed copy.
    """


class Flag(_Numerous, frozen=True):
    code: FlagCode
    text: str
    rival_min: float | None = None  # the time of the other peak, if the flag is about one


class Shape(_Numerous, frozen=True):
    """An exponentially modified Gaussian. `tail` is tau over sigma; negative means fronting."""

    width_s: float  # at half height
    tail: float = 0.0


class IonPeak(_Numerous, frozen=True):
    """One ion of a peak. Its numbers are None where the run did not monitor it."""

    mz: float
    area: float | None = None
    height: float | None = None
    ratio: float | None = None
    expected_ratio: float | None = None
    ratio_tolerance: float | None = None  # either side of the expected ratio
    shape_score: float | None = None
    baseline: tuple[float, float] | None = None  # at the peak's start and end
    verdict: RatioVerdict = ""


class Scores(_Numerous, frozen=True):
    """SIMAT's similarity scores, from 0 to 1."""

    apex: float
    area: float
    combined: float
    overall: float
    r_package: float

    @classmethod
    def of_match(cls, match: float) -> "Scores":
        """A full-scan search has only its match with the library's spectrum."""
        return cls(match, match, match, match, match)


class Label(_Numerous, frozen=True):
    """The isotopologue distribution of a peak, corrected for natural abundance."""

    fractions: tuple[float, ...]  # of M+0 to M+n
    enrichment: float
    total_area: float  # including what natural isotopes put beyond M+n
    residual: float  # the share of the signal that the fitted fractions do not explain


class Peak(_Numerous, frozen=True):
    """One target in one run. Only `found` and `review` peaks have a time and an area."""

    run: str
    target: str
    status: Status
    expected_rt_min: float
    ions: tuple[IonPeak, ...]
    rt_min: float | None = None
    ri: float | None = None
    start_min: float | None = None
    end_min: float | None = None
    width_s: float | None = None  # at half height
    signal_to_noise: float | None = None
    integration: Integration | None = None
    shape: Shape | None = None  # the shape whose area was taken, for a "fit"
    scores: Scores | None = None
    flags: tuple[Flag, ...] = ()
    remark: str = ""  # why there is no peak
    manual: bool = False
    comment: str = ""
    trace: Trace | None = None
    profile: Trace | None = None  # a deconvolved shape whose area was taken, of unit height
    label: Label | None = None
    reason: str = ""  # the user's reason for a manual decision
    noise: float | None = None  # of the quantifier's baseline, also where there is no peak

    @property
    def is_cluster(self) -> bool:
        """Whether it is a traced target's peak.

        If so, the first ion and trace are the sum of the others, which are M+0 to M+n.
        """
        return len(self.ions) > 1 and self.ions[0].mz == self.ions[1].mz

    def ion_name(self, position: int) -> str:
        mz = mz_text(self.ions[position].mz)
        if self.is_cluster:
            return f"M+{position - 1} {mz}" if position else "sum"
        return mz if position else f"{mz} quantifier"

    @property
    def cell(self) -> "Cell":
        return self.run, self.target

    @property
    def area(self) -> float | None:
        return self.ions[0].area

    @property
    def height(self) -> float | None:
        return self.ions[0].height

    @property
    def edit(self) -> EditKind:
        """What the user did to it. An accepted peak has the automatic numbers."""
        if not self.manual:
            return ""
        if self.integration == "manual":
            return "re-integrated"
        return "marked absent" if self.rt_min is None and not self.remark else "accepted"
