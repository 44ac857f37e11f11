"""Settings of the search of full scans."""

from dataclasses import dataclass
from typing import Literal

from simat_gui.core.model.method.settings.about import Checked, setting


# fmt: off
@dataclass(frozen=True)
class ProfileSettings(Checked):
    """How full-scan runs are searched for a library."""

    strategy: Literal["deconvolve", "apex", "correlate"] = setting(
        "deconvolve", "--strategy", "Strategy",
        "Deconvolve follows Baitmet, apex TargetSearch, and correlate Tsugawa.",
        choices=("deconvolve", "apex", "correlate"))
    search_s: float = setting(
        20.0, "--search", "Elution window",
        "How far either side of its expected time a compound is looked for.", "s", 1, 300)
    time_tolerance_s: float = setting(
        4.0, "--time-tolerance", "Time tolerance",
        "A peak further than this from its corrected time needs review.", "s", 0.1, 300)
    width_s: float = setting(
        2.0, "--min-width", "Narrowest peak", "Its width at half height sets the smoothing.", "s", 0.1, 30)
    pure_spectrum: Literal["projection", "osd"] = setting(
        "projection", "--pure-spectrum", "Pure spectrum",
        "By projection on the elution profile, or by Baitmet's orthogonal signal deconvolution.",
        choices=("projection", "osd"), kw_only=True)
    match: Literal["dot_product", "stein_scott"] = setting(
        "dot_product", "--match", "Match", "How a deconvolved spectrum is compared with the library's.",
        choices=("dot_product", "stein_scott"))
    least_match: float = setting(
        0.8, "--least-match", "Least match", "Under this, a peak is not the compound.", "of 1", 0, 1)
    sure_match: float = setting(
        0.92, "--sure-match", "Sure match", "Under this, a peak needs review.", "of 1", 0, 1)
    quantity: Literal["profile", "ion"] = setting(
        "profile", "--quantity", "Areas from",
        "The deconvolved profile, or the trace of the compound's best ion.", choices=("profile", "ion"))
    second_window: float = setting(
        1000.0, "--second-window", "Second RI window",
        "Apex strategy. 300 of Fiehn's units are one alkane or FAME unit.", "Fiehn units", 1, 100_000)
    third_window: float = setting(
        200.0, "--third-window", "Third RI window", "Apex strategy: the last and narrowest search.",
        "Fiehn units", 1, 100_000)
    correlation: float = setting(
        0.95, "--correlation", "Correlation threshold",
        "Apex strategy: masses that correlate above this belong together.", "of 1", 0, 1)
# fmt: on
