"""The state of one result, in the words and signs that every panel uses."""

from typing import NamedTuple

from simat_gui.core.model.results.amount import BY_HAND, Amount
from simat_gui.core.model.results.palette import STATUS_WORDS
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.ui.shell.overview import ESTIMATE
from simat_gui.ui.widgets.looks import ESTIMATE_SIGN, FAILED_SIGN, MANUAL_SIGN, Tone, sign_of


class Standing(NamedTuple):
    tone: Tone
    sign: str
    words: str
    letters: str

    @property
    def text(self) -> str:
        return f"{self.sign} {self.words} {self.letters}".strip()


def amount_of(peak: Peak, quantities: Quantities | None) -> Amount | None:
    return quantities.amounts.get(peak.cell) if quantities else None


def _is_harmless(peak: Peak, quantities: Quantities | None) -> bool:
    return peak.status == "review" and quantities is not None and peak.cell in quantities.harmless


def standing_of(peak: Peak, quantities: Quantities | None) -> Standing:
    """A result's colour, sign, words and letters. One with a failed check never has a tick."""
    amount = amount_of(peak, quantities)
    words, letters = peak.edit or STATUS_WORDS[peak.status], amount.letters if amount else ""
    failed = set(letters.split()) - {BY_HAND}
    if _is_harmless(peak, quantities) and not failed:
        return Standing("muted", sign_of(peak), "doubtful", letters)
    if peak.status == "review":
        return Standing(
            "failed" if failed - {ESTIMATE} else "review", sign_of(peak), words, letters
        )
    if failed:
        is_estimate = failed == {ESTIMATE}
        sign, verdict = (ESTIMATE_SIGN, "estimate") if is_estimate else (FAILED_SIGN, "fails")
        return Standing(
            "review" if is_estimate else "failed",
            sign + MANUAL_SIGN if peak.manual else sign,
            verdict if words == STATUS_WORDS["found"] else f"{words}, {verdict}",
            letters,
        )
    return Standing("" if peak.status == "found" else "muted", sign_of(peak), words, letters)


def reasons(peak: Peak, quantities: Quantities | None) -> list[str]:
    """Every doubt about a result: the peak's flags, and the sentence of each letter."""
    qualifiers = amount.qualifiers if (amount := amount_of(peak, quantities)) else ()
    lines = [flag.text for flag in peak.flags]
    if _is_harmless(peak, quantities):
        lines.append("It can change no result and no check, so it need not be reviewed.")
    for letter, sentence in qualifiers:
        says_unreviewed = (
            letter == ESTIMATE and peak.status == "review" and "needs review" in sentence
        )
        if not says_unreviewed:  # the flags have said so already
            lines.append(f"{letter}: {sentence}")
    return lines
