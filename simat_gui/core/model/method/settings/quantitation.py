"""Settings of calibration and of the default checks."""

from dataclasses import dataclass
from typing import Literal

from simat_gui.core.model.method.settings.about import Checked, setting
from simat_gui.core.model.method.target import CurveModel, Weighting


# fmt: off
@dataclass(frozen=True)
class QuantSettings(Checked):
    """From areas to concentrations, and the limits of quality control."""

    curve_model: CurveModel = setting(
        "linear", "--curve", "Curve", "The calibration model, unless a target has its own.",
        choices=("linear", "through_zero", "quadratic", "response_factor"))
    weighting: Weighting = setting(
        "1/x", "--weighting", "Weighting", "Weights of the standards; 1/x and 1/x2 favour low levels.",
        choices=("1", "1/x", "1/x2"))
    internal_standards: bool = setting(
        True, "--internal-standards", "Use internal standards",
        "Divide each area by that of the target's internal standard, if it has one.")
    subtract_blanks: bool = setting(
        False, "--subtract-blanks", "Subtract blanks",
        "Take the method blanks' mean off the samples, QCs and spikes of their Day and Batch.")
    normalise_days: bool = setting(
        False, "--normalise-days", "Normalise to the day's median",
        "Scale each day so that its samples and QCs have the same median response.")
    accuracy_pct: float = setting(
        15.0, "--accuracy", "Accuracy limit",
        "How far a standard or QC may come out from its stated concentration.", "%", 0.1, 100)
    max_rsd_pct: float = setting(
        15.0, "--max-rsd", "RSD limit", "For QCs, and for replicates of a standard.", "%", 0.1, 200)
    standard_drift_pct: float = setting(
        30.0, "--istd-limit", "Internal standard limit",
        "How far an internal standard's area may be from its median.", "%", 1, 1000)
    blank_pct: float = setting(
        20.0, "--blank-limit", "Blank limit",
        "A blank's response over the lowest standard's, or else over the median sample's.",
        "%", 0.01, 1000)
    carry_over_pct: float = setting(
        1.0, "--carry-over-limit", "Carry-over limit",
        "A blank's area over that of the run just before it.", "%", 0.001, 100)
    absent_parts: Literal["zero", "half_limit", "limit"] = setting(
        "zero", "--absent-parts", "In a sum, an absent part is",
        "What a part that is absent, or under its reporting limit, adds to a sum of targets.",
        choices=("zero", "half_limit", "limit"))
    significant_figures: int = setting(
        3, "--significant-figures", "Significant figures", "Of reported concentrations.", "figures", 1, 8)
# fmt: on
