"""Whether a peak keeps to its ion ratios. Interference adds signal and never removes it."""

from collections.abc import Sequence

from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.results.peak import Flag, RatioVerdict
from simat_gui.core.peaks.measuring.expectation import Expectation
from simat_gui.core.peaks.measuring.ions import MISSING, Qualifier, Qualifiers, missing_ions

_UNMONITORED = Flag("ion_ratio", "No qualifier was monitored here, so nothing confirms the peak.")
_UNCONFIRMED = Flag("ion_ratio", "No qualifier is clear enough to confirm the peak.")
INTERFERED = 1.2  # the quantifier over what the qualifiers allow; a sixth of it is then foreign


def cleaner_ion_words(mz: float) -> str:
    return f"m/z {mz_text(mz)} allows, which is the cleaner ion here"


def ratio_verdict(
    found: Qualifier | None, stated: float | None, allowed: float | None
) -> RatioVerdict:
    """A ratio is out only if it is out by more than its own error."""
    if found is None or stated is None or allowed is None:
        return ""
    off = found.ratio - stated
    if found.clipped:
        return "unclear"
    if abs(off) <= allowed:
        return "ok" if found.error < max(stated / 2, allowed) else "unclear"
    if off > allowed + found.error:
        return "high"
    return "low" if found.most < stated - allowed else "unclear"


def ratio_flag(
    qualifiers: Qualifiers,
    verdicts: Sequence[RatioVerdict],
    expected: Expectation,
    vouched: bool,
    small: bool,
) -> Flag | None:
    """A flag if the ion ratios cast doubt on the peak.

    A high qualifier has interference of its own, while a low one casts doubt on the quantifier.
    A peak that is `vouched` for by its size and time needs no qualifier to confirm it.
    A `small` one may well be the matrix's, and is doubted if a qualifier is too high and under
    half confirm it. Any peak is doubted if all of several are too high.
    """
    if not any(expected.stated_ratios):
        missing = missing_ions(qualifiers, expected.usual_ratios)
        return _missing(expected.mz[missing[0] + 1]) if missing else None
    if flag := _interference(qualifiers, expected):
        return flag
    rows = list(zip(expected.mz[1:], qualifiers, expected.stated_ratios, verdicts, strict=True))
    out = [(mz, q.ratio, r, v) for mz, q, r, v in rows if q and r and v in ("low", "high")]
    far_too_low = any(v == "low" and ratio < MISSING * stated for _, ratio, stated, v in out)
    if small:
        outvoted = "high" in verdicts and 2 * verdicts.count("ok") < len(verdicts)
    else:
        outvoted = verdicts.count("high") == len(verdicts) > 1
    if not (far_too_low or outvoted) and ("ok" in verdicts or (vouched and "low" not in verdicts)):
        return None
    if out:
        low_first = sorted(out, key=lambda entry: entry[3] != "low")
        return ratios_off([entry[:3] for entry in low_first])
    if any(found and found.clipped for found in qualifiers):
        return None
    return _UNCONFIRMED if any(qualifiers) else _UNMONITORED


def ratios_off(ratios: Sequence[tuple[float, float, float]]) -> Flag:
    """Each entry is an m/z, its ratio, and the expected ratio."""
    told = "; ".join(
        f"m/z {mz_text(mz)} is {max(ratio, 0):.0%} of the quantifier, not {stated:.0%}"
        for mz, ratio, stated in ratios
    )
    return Flag("ion_ratio", f"Ion ratio off: {told}.")


def _missing(mz: float) -> Flag:
    return Flag("ion_ratio", f"Ion ratio off: m/z {mz_text(mz)} is missing from the peak.")


def _usual_and_least(expected: Expectation, position: int) -> tuple[float, float] | None:
    """A qualifier's usual ratio, and the lowest that it can have with a clean quantifier.

    The reference's own ratios are tighter than a library's, and show smaller interferences.
    """
    reference = expected.reference
    stated, allowed = expected.stated_ratios[position], expected.tolerances[position]
    if not (stated and allowed):
        return None
    learned = reference.ratios[position] if reference.ratios else None
    # Samples that all lack an ion may all be interfered; only standards can excuse that.
    if not learned or (
        learned <= stated - allowed and reference.source not in ("standards", "picked")
    ):
        return stated, stated - allowed
    lowest = reference.least_ratios[position] if reference.least_ratios else None
    return learned, min(lowest or learned, learned) / INTERFERED


def _interference(qualifiers: Qualifiers, expected: Expectation) -> Flag | None:
    """A flag if at least as many qualifiers are too low for the quantifier as agree with it."""
    if len(qualifiers) < 2:  # one qualifier cannot say which of the two ions is wrong
        return None
    low, agreeing = [], 0
    for position, found in enumerate(qualifiers):
        if found and not found.clipped and (limits := _usual_and_least(expected, position)):
            usual, least = limits
            if found.most < least:
                low.append((found.error / usual, expected.mz[position + 1], found, usual))
            elif found.visible and abs(found.ratio - usual) < usual - least:
                agreeing += 1
    if len(low) < max(agreeing, 1):
        return None
    _, mz, found, usual = min(low, key=lambda entry: (not entry[2].visible, entry[0]))
    if not found.visible:
        return _missing(mz)
    if len(low) == agreeing:  # the qualifiers are split, so none can be called the cleaner ion
        return Flag(
            "quantifier_interfered",
            f"Check the quantifier, m/z {mz_text(expected.mz[0])}: it is {usual / found.ratio:.1f} times"
            f" what m/z {mz_text(mz)} allows, though another qualifier agrees with it.",
        )
    return Flag(
        "quantifier_interfered",
        f"The quantifier, m/z {mz_text(expected.mz[0])}, looks interfered: it is"
        f" {usual / found.ratio:.1f} times what {cleaner_ion_words(mz)}.",
    )
