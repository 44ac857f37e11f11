"""Settings of the choice of ions, the SIM table and the instrument."""

from dataclasses import dataclass
from typing import Literal

from simat_gui.core.model.library.spectrum import MAX_MZ
from simat_gui.core.model.method.settings.about import Checked, setting
from simat_gui.core.support.messages import InputError

SILYL_MZ = (73, 75, 147)  # nearly every silyl derivative gives them
BLEED_MZ = (207, 281, 355, 429)  # the cyclic siloxanes that a column sheds
# Air, water and methanol fill the range under m/z 35, where methods begin; then argon and CO2.
AIR_MZ = (*range(1, 35), 40, 44)


# fmt: off
@dataclass(frozen=True)
class IonSettings(Checked):
    """How ions are ranked and chosen."""

    ion_count: int = setting(
        4, "--ions", "Ions per target",
        "Quantifier plus qualifiers, for targets that state neither ions nor a number.", "ions", 1, 20)
    fewest_ions: bool = setting(
        False, "--fewest-ions", "Fewer ions where they suffice",
        "Stop at the first qualifier that, with those before it, tells the target from every neighbour.")
    penalty: Literal["weighted", "published"] = setting(
        "weighted", "--penalty", "Penalty",
        "Weighted counts a neighbour by its intensity at the m/z; published is SIMAT's Eq. 1.",
        choices=("weighted", "published"))
    delta_ri: float = setting(
        7.0, "--delta-ri", "Neighbours within (RI)",
        "A neighbour this far away in RI counts 1/e. Raise it to heed distant neighbours.",
        "RI units", 0.1, 100_000)
    delta_rt_s: float = setting(
        4.0, "--delta-rt", "Neighbours within (time)",
        "The same in time, used where the target or the neighbour has no RI.", "s", 0.1, 600)
    min_intensity_pct: float = setting(
        5.0, "--min-intensity", "Weakest ion",
        "Ions under this share of the base peak are chosen only when nothing else is left.",
        "%", 0, 100)
    avoid_mz: tuple[int, ...] = setting(
        (), "--avoid", "m/z to avoid",
        "Chosen only as a last resort. Silyl, air and bleed ions are allowed for without this.",
        "m/z", 1, MAX_MZ)
    silylated: Literal["auto", "yes", "no"] = setting(
        "auto", "--silylated", "Silylated sample",
        "In a silylated sample m/z 73, 75 and 147 are a last resort. Auto tells it from the targets'"
        " spectra, formulas and names.", choices=("auto", "yes", "no"))

    @property
    def unspecific_mz(self) -> tuple[int, ...]:
        """Poor quantifiers for a peak of which nothing is known: silyl, bleed and avoided ions."""
        silyl = () if self.silylated == "no" else (73, 147)
        return (*silyl, *BLEED_MZ, *self.avoid_mz)


@dataclass(frozen=True)
class MethodSettings(Checked):
    """How segments and dwell times are laid out."""

    wanted_dwell_ms: float = setting(
        30.0, "--dwell", "Wanted dwell",
        "Cycle time beyond this goes to room for drift and to fewer segments. A crowded stretch may"
        " get half of it.", "ms", 5, 100, kw_only=True)
    margin_min: float = setting(
        0.0, "--margin", "Margin",
        "Each target's ions are monitored this long before and after its time. 0 is automatic: as"
        " much as the dwell allows, up to 0.5 min.", "min", 0, 5)
    shortest_segment_min: float = setting(
        0.2, "--shortest-segment", "Shortest segment",
        "Longer segments hold more ions, but are fewer, and survive more drift.", "min", 0, 10)
    peak_width_s: float = setting(
        5.0, "--peak-width", "Peak width",
        "Width at the base. It sets the cycle time, and how far borders keep from an apex.",
        "s", 0.5, 120)
    points_per_peak: int = setting(
        12, "--points", "Points per peak",
        "Cycles wanted across a peak. More points mean shorter dwell times.", "cycles", 3, 100)
    solvent_delay_min: float = setting(
        0.0, "--solvent-delay", "Solvent delay",
        "Nothing is monitored before this time.", "min", 0, 200)
    favour_weak_ions: bool = setting(
        False, "--favour-weak-ions", "Longer dwell for weak ions",
        "Share each cycle so that weak ions are counted for longer.")
    # The project was saved in format 1 or 2, and its table may be on an instrument. It is laid out
    # as it was then, until the ions are optimised or one of these settings is changed.
    as_before_format_3: bool = False


@dataclass(frozen=True)
class Instrument(Checked):
    """What the mass spectrometer can do. Check these limits against the instrument."""

    name: str = "Generic quadrupole"
    max_segments: int = setting(
        100, "--max-segments", "Most segments", "Time segments in one method.", "segments", 1, 1000)
    max_ions: int = setting(
        60, "--max-ions", "Most ions per segment", "Ions in one segment.", "ions", 1, 1000)
    min_segment_min: float = setting(
        0.05, "--min-segment", "Least segment length", "The instrument takes no shorter segment.", "min", 0.001, 10)
    time_step_min: float = setting(
        0.01, "--time-step", "Time step", "Segments start on multiples of this.", "min", 0.005, 0.1)
    min_dwell_ms: float = setting(
        5.0, "--min-dwell", "Shortest dwell", "No ion gets less.", "ms", 0.1, 1000)
    max_dwell_ms: float = setting(
        100.0, "--max-dwell", "Longest dwell", "No ion gets more.", "ms", 1, 10_000)
    ion_overhead_ms: float = setting(
        0.8, "--ion-overhead", "Overhead per ion", "Settling time before each ion.", "ms", 0, 100)
    cycle_overhead_ms: float = setting(
        22.0, "--cycle-overhead", "Overhead per cycle", "Time lost once a cycle.", "ms", 0, 1000)
    max_mz: float = setting(
        1100.0, "--max-mz", "Highest m/z", "The end of the instrument's mass range.", "m/z", 50, MAX_MZ)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_dwell_ms > self.max_dwell_ms:
            raise InputError("Shortest dwell (--min-dwell)", "is longer than the longest dwell")
# fmt: on
