"""Every kind of check, with the letter that its failure puts on a result."""

from typing import NamedTuple

LETTERS = {
    "C": "calibration",
    "V": "verification of the calibration",
    "I": "internal standard",
    "N": "identification",
    "B": "blank or carry-over",
    "S": "surrogate",
    "L": "control sample",
    "M": "matrix spike",
    "P": "precision",
    "E": "above the calibrated range",
    "J": "estimate",
    "X": "could not be checked",
    "H": "decided by hand",
}
NOT_MADE = "X"


class Kind(NamedTuple):
    title: str
    unit: str
    letter: str
    advice: str
    code: str = ""  # in the tables, if it is not the key


_CALIBRATE = "Inject the standards again, or choose another curve."
_LOOK = "Look at the peak."
_INJECT = "Inject this run again."
_PREPARE = "Prepare and inject the samples again."
_MATRIX = "Report the sample with its qualifier, or prepare it again."
_CLEAN = "Clean the syringe and the inlet, and inject again."
# fmt: off
# The checks that have a limit. A rule file names them by these keys.
WITH_A_LIMIT = {
    "levels": Kind("number of levels", "levels", "C", _CALIBRATE),
    "levels_quadratic": Kind("number of levels for a quadratic", "levels", "C", _CALIBRATE),
    "inner_levels": Kind("levels lost inside the range", "levels", "C", "Put the standard back, or inject it again."),
    "curve_accuracy": Kind("curve accuracy", "%", "C", _CALIBRATE),
    "replicate_rsd": Kind("replicate RSD", "%", "C", _CALIBRATE),
    "rf_rsd": Kind("RSD of response factors", "%", "C", _CALIBRATE),
    "r2": Kind("r\u00b2", "", "C", _CALIBRATE),
    "rse": Kind("relative standard error", "%", "C", _CALIBRATE),
    "refit": Kind("refit", "%", "C", "Leave the standard out of the curve, or inject it again."),
    "refit_lowest": Kind("refit of the lowest standard", "%", "C", _CALIBRATE),
    "standards_passing": Kind("share of standards that pass", "%", "C", _CALIBRATE),
    "curves_passing": Kind("share of curves that pass", "%", "C", "Service the instrument, and calibrate again."),
    "icv": Kind("ICV", "%", "V", "Check the standards against their second source, and calibrate again."),
    "ccv": Kind("CCV drift", "%", "V", "Inject a CCV that passes, and then these samples again."),
    "ccv_passing": Kind("share of targets that pass the CCV", "%", "V", "Service the instrument, and inject again."),
    "ccv_interval": Kind("time since the last CCV", "h", "V", "Inject a CCV, and then these samples again."),
    "istd_area": Kind("internal standard area", "%", "I", _INJECT),
    "istd_drift": Kind("internal standard", "%", "I", _INJECT, code="istd_area"),
    "istd_time": Kind("internal standard time", "s", "I", _INJECT),
    "time": Kind("retention time", "s", "N", _LOOK),
    "relative_time": Kind("relative retention time", "%", "N", _LOOK),
    "ion_found": Kind("qualifier ion", "% of its ratio", "N", _LOOK),
    "ion_ratio": Kind("ion ratio", "points", "N", _LOOK),
    "ion_ratio_relative": Kind("relative ion ratio", "%", "N", _LOOK),
    "ion_snr": Kind("S/N of each ion", "", "N", _LOOK),
    "points": Kind("identification points", "", "N", _LOOK),
    "blank": Kind("blank", "% of LLOQ", "B", "Find the source. " + _PREPARE),
    "blank_response": Kind("blank", "%", "B", "Find the source. " + _PREPARE, code="blank"),
    "carry_over": Kind("carry-over", "% of LLOQ", "B", _CLEAN),
    "carry_over_share": Kind("carry-over", "%", "B", _CLEAN, code="carry_over"),
    "carry_over_istd": Kind("carry-over of internal standard", "%", "B", _CLEAN),
    "surrogate": Kind("surrogate recovery", "%", "S", "Prepare and inject this run again."),
    "lcs": Kind("LCS recovery", "%", "L", _PREPARE),
    "qc": Kind("QC accuracy", "%", "L", _PREPARE),
    "qc_rsd": Kind("QC RSD", "%", "P", _PREPARE),
    "qcs_passing": Kind("share of QCs that pass", "%", "L", _PREPARE),
    "qcs_passing_by_level": Kind("share of a level's QCs that pass", "%", "L", _PREPARE),
    "qc_levels": Kind("number of QC levels", "levels", "L", "Inject QCs at a low, a middle and a high level."),
    "qcs_outside_range": Kind("QC levels outside the range", "levels", "C", _CALIBRATE),
    "spike_recovery": Kind("matrix spike recovery", "%", "M", _MATRIX),
    "rpd": Kind("RPD", "%", "P", _MATRIX),
}
# The checks that apply under every rule set. They are listed only when they do not pass.
ALWAYS = {
    "injection": Kind("injection", "", "I", _INJECT),
    "blank_subtracted": Kind("blank subtraction", "", "B", "Turn off Subtract blanks in the settings."),
    "injections_agree": Kind("agreement of injections", "", "P", "Check the vials and their dilutions."),
    "stray": Kind("peak of another target", "", "N", "Look at the peak, and correct the target's time."),
    "range": Kind("calibrated range", "", "E", "Dilute the sample, and inject it again."),
    "estimate": Kind("estimate", "", "J", "Report the result as an estimate."),
    "review": Kind("unreviewed peak", "", "J", "Review the peaks in the queue."),
    "result": Kind("missing result", "", NOT_MADE, "See the result's flags for the cause."),
    "sheet": Kind("sample sheet", "", NOT_MADE, "Correct the sample sheet."),
    "measured": Kind("measurement", "", NOT_MADE, "Find the peaks again, with all raw files at hand."),
    "control_missing": Kind("listed control", "", NOT_MADE, "Add its run, or take its row out of the sample sheet."),
    "stored_curve": Kind("stored curve", "", NOT_MADE, "Use a sound calibration from before these samples."),
    "copy": Kind("copied file", "", NOT_MADE, "Remove the copy, and add the right file."),
    "by_hand": Kind("decision by hand", "", "H", ""),
}
# fmt: on
KINDS = WITH_A_LIMIT | ALWAYS
