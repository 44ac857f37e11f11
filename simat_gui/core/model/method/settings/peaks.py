"""Settings of peak finding and of tracer studies."""

from dataclasses import dataclass
from typing import Literal

from simat_gui.core.model.method.settings.about import Checked, setting
from simat_gui.core.model.method.target import ToleranceMode

# Element, and mass step.
TRACERS = {"13C": ("C", 1), "15N": ("N", 1), "2H": ("H", 1), "18O": ("O", 2)}


# fmt: off
@dataclass(frozen=True)
class PeakSettings(Checked):
    """How peaks are searched for and judged."""

    window_s: float = setting(
        15.0, "--window", "Search window",
        "How far either side of its expected time a target is looked for.", "s", 1, 300)
    rt_tolerance_s: float = setting(
        6.0, "--rt-tolerance", "RT tolerance",
        "A peak further than this from its expected time needs review.", "s", 0.1, 300)
    max_shift_s: float = setting(
        30.0, "--max-shift", "Largest shift",
        "The largest drift of a run, or shift of the whole method, that is followed.", "s", 0, 300)
    ratio_tolerance_pct: float = setting(
        30.0, "--ratio-tolerance", "Ion ratio tolerance",
        "How far a qualifier's ratio to the quantifier may be from the reference.", "%", 1, 500)
    ratio_tolerance_mode: ToleranceMode = setting(
        "relative", "--ratio-mode", "Tolerance is",
        "Relative: per cent of the expected ratio. Absolute: per cent of the quantifier.",
        choices=("relative", "absolute"))
    ratio_reference: Literal["automatic", "library", "standards"] = setting(
        "automatic", "--ratio-reference", "Reference ratios",
        "Take expected ratios from the library, or from the runs marked as standards."
        " Automatic takes the standards where there are some, except in a tracer study.",
        choices=("automatic", "library", "standards"))
    min_signal_to_noise: float = setting(
        5.0, "--min-snr", "Lowest signal to noise",
        "A peak below this needs review.", "x noise", 0, 10_000)
    fitted_areas: bool = setting(
        True, "--fitted-areas", "Allow fitted areas",
        "Take an area from a fitted shape where overlap or noise spoils the trace's."
        " Without it, every area is the trace's.")
    apex_weight: float = setting(
        0.5, "--apex-weight", "Apex weight",
        "Share of the apex score in SIMAT's combined score; the area score has the rest.", "of 1", 0, 1)
    score_delta_ri: float = setting(
        20.0, "--score-delta-ri", "RI score decay",
        "SIMAT's RI score falls to 1/e this far from the library's RI.", "RI units", 0.1, 100_000)


@dataclass(frozen=True)
class TracingSettings(Checked):
    """The stable isotope of a tracer study."""

    tracer: Literal["none", "13C", "15N", "2H", "18O"] = setting(
        "none", "--tracer", "Tracer",
        "With a tracer, each target that has labelled atoms is measured from M+0 to M+n.",
        choices=("none", *TRACERS))
    purity: float = setting(
        1.0, "--tracer-purity", "Purity",
        "The share of the heavy isotope in the tracer's labelled positions.", "of 1", 0.5, 1)
# fmt: on
