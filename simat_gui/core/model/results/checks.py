"""One quality check of a batch, and the results that its failure affects."""

from dataclasses import dataclass
from typing import Literal

from simat_gui.core.model.method.rules import Limit
from simat_gui.core.model.results.amount import BY_HAND, Qualifier
from simat_gui.core.model.results.check_kinds import KINDS, NOT_MADE
from simat_gui.core.model.results.peak import Cell

# An "excused" check failed, but the rules accept something else in its place.
Outcome = Literal["passed", "failed", "not made", "excused"]


@dataclass(slots=True)
class Check:
    """Treat it as frozen.

    It is not declared so, because that would be too slow for a large batch.
    """

    key: str  # in `KINDS`
    target: str
    where: str  # a run, a level, or empty for a whole curve or batch
    outcome: Outcome
    value_pct: float | None = None  # in `unit`, which is not always per cent
    rule: Limit | None = None  # None for a check that has no limit
    remark: str = ""
    # A failure affects each of these targets in each of these runs.
    runs: tuple[str, ...] = ()
    targets: tuple[str, ...] = ()
    is_of_a_run: bool = True  # false if `where` is a level, or a run of an earlier batch
    judged_as: str = ""  # the key that gives its letter and advice, if that is not its own
    batch: str = ""
    spoiled_controls: tuple[
        str, ...
    ] = ()  # injected under a failed CCV, so they must be repeated too

    @property
    def kind(self) -> str:
        return KINDS[self.key].title

    @property
    def code(self) -> str:
        return KINDS[self.key].code or self.key

    @property
    def unit(self) -> str:
        return KINDS[self.key].unit

    @property
    def run(self) -> str:
        return self.where if self.is_of_a_run else ""

    @property
    def made(self) -> bool:
        return self.outcome != "not made"

    @property
    def passed(self) -> bool:
        return self.outcome == "passed"

    @property
    def excused(self) -> bool:
        return self.outcome == "excused"

    @property
    def stands(self) -> bool:
        """Whether it puts its letter on the results that it affects."""
        return self.outcome in ("failed", "not made")

    @property
    def letter(self) -> str:
        return KINDS[self.judged_as or self.key].letter if self.made else NOT_MADE

    @property
    def is_failure(self) -> bool:
        return self.stands and self.letter != BY_HAND

    @property
    def is_of_a_stored_icv(self) -> bool:
        return self.judged_as == "icv" and not self.is_of_a_run

    @property
    def advice(self) -> str:
        if self.is_of_a_stored_icv:
            return "Calibrate again, because the stored curve did not pass its ICV."
        if self.rule and not self.made:
            return "Supply what is missing." if self.rule.is_set else "Set a limit under Rules."
        return KINDS[self.judged_as or self.key].advice

    @property
    def touches(self) -> list[Cell]:
        """The (run, target) pairs whose results a failure affects."""
        return [(run, target) for run in self.runs for target in self.targets]

    @property
    def limit_pct(self) -> float | None:
        if self.rule is None:
            return None
        return self.rule.low if self.rule.high is None else self.rule.high

    @property
    def value_text(self) -> str:
        return "" if self.value_pct is None else f"{self.value_pct:.4g} {self.unit}".strip()

    @property
    def limit_text(self) -> str:
        return self.rule.text if self.rule else ""

    @property
    def figures(self) -> str:
        return f"{self.value_text}, limit {self.limit_text}" if self.rule else self.remark

    @property
    def place(self) -> str:
        """Such as " in ccv_2"; empty for a check of the only batch as a whole."""
        if self.where:
            return f" in {self.where}"
        return f" in batch {self.batch}" if self.batch else ""

    @property
    def sentence(self) -> str:
        if self.rule is None:
            return self.remark
        of_target = f" of {self.target}" if self.target else ""
        outcome = f"failed: {self.figures}" if self.made else "could not be made"
        return f"The {self.kind} check{of_target}{self.place} {outcome}. {self.remark}".strip()

    @property
    def qualifier(self) -> Qualifier:
        return Qualifier(self.letter, self.sentence)
