"""What the strip and the list of compounds say of a batch. It is worked out in the background."""

from collections.abc import Iterable
from dataclasses import dataclass

from simat_gui.core.model.project import Project
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.quantities import Quantities, TargetResults
from simat_gui.core.model.results.verdict import Verdict, verdict_on
from simat_gui.core.steps.batch.decisions import decisions
from simat_gui.core.steps.batch.signing import is_signed, review_statement
from simat_gui.core.support.memo import once_for_each
from simat_gui.core.support.messages import counted
from simat_gui.ui.widgets.looks import Tone

ESTIMATE = "J"  # the mildest letter. An unreviewed peak has it until someone looks


@dataclass(frozen=True)
class Overview:
    verdict: Verdict
    tone: Tone
    signature: str  # in a sentence
    is_signed: bool
    by_hand: str  # a sentence on the decisions that a person made; empty without any
    letters: dict[str, set[str]]  # of each target's failed checks


def overview_of(project: Project, quantities: Quantities) -> Overview:
    verdict, letters = verdict_on(quantities), dict[str, set[str]]()
    of_parts = [_letters_of_part(part) for part in quantities.parts]
    for pairs in (*of_parts, _letters(quantities.batch_checks)):
        for target, letter in pairs:
            letters.setdefault(target, set()).add(letter)
    signed = project.batch.signature is not None and is_signed(project, quantities)
    statement = review_statement(project, quantities)
    return Overview(
        verdict, _tone(verdict, quantities), statement, signed, by_hand(project), letters
    )


def by_hand(project: Project) -> str:
    count = len(decisions(project))
    return f"The verdict rests on {counted(count, 'decision')} by hand." if count else ""


def _tone(verdict: Verdict, quantities: Quantities) -> Tone:
    """The verdict's colour.

    Amber if the results are estimates at worst; never green if nothing was checked.
    """
    if not verdict.passes:
        causes = {p.checks[0].letter for p in verdict.problems if p.touches_a_result}
        return "review" if causes == {ESTIMATE} else "failed"
    if verdict.problems:
        return "review"
    is_checked = quantities.batch_checks or any(part.checks for part in quantities.parts)
    return "passed" if is_checked else ""


def _letters(checks: Iterable[Check]) -> set[tuple[str, str]]:
    """The target and letter of each failed check. Unreviewed peaks are counted separately."""
    return {
        (target, check.letter)
        for check in checks
        if check.is_failure and check.key != "review"
        for target in (*check.targets, check.target)
    }


@once_for_each
def _letters_of_part(part: TargetResults) -> set[tuple[str, str]]:
    return _letters(part.standing)
