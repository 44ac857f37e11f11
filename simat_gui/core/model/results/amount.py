"""One result: a target's concentration in a run, with its flags and qualifier letters."""

from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

BY_HAND = "H"  # the only letter that does not mean a failed check


class AmountFlag(NamedTuple):
    code: str
    text: str


ABSENT = AmountFlag("absent", "absent")
NOT_MONITORED = AmountFlag("not_monitored", "not monitored")
PEAK_UNREVIEWED = AmountFlag("peak_unreviewed", "peak needs review")
PEAK_CLIPPED = AmountFlag("peak_clipped", "peak is clipped")
ISOTOPOLOGUE_MISSING = AmountFlag("isotopologue_missing", "an isotopologue is missing")
NO_STANDARD = AmountFlag("no_standard", "no internal standard peak")
STANDARD_UNREVIEWED = AmountFlag("standard_unreviewed", "internal standard needs review")
STANDARD_CLIPPED = AmountFlag("standard_clipped", "internal standard is clipped")
STANDARD_OUT = AmountFlag("standard_out", "internal standard out of limits")
TOO_LITTLE_LABEL = AmountFlag("too_little_label", "too little label to correct")
BLANK_SUBTRACTED = AmountFlag("blank_subtracted", "blank subtracted")
NO_BLANK = AmountFlag("no_blank", "no blank to subtract")
SCALED_BY_DAY = AmountFlag("scaled_by_day", "scaled to the median of its day")
DAY_NOT_SCALED = AmountFlag("day_not_scaled", "its day has no samples to normalise by")
NO_CURVE = AmountFlag("no_curve", "no calibration curve")
DOUBTFUL_CURVE = AmountFlag("doubtful_curve", "doubtful curve")
BORROWED_CURVE = AmountFlag("borrowed_curve", "not from its own standards")
ABOVE_RANGE = AmountFlag("above_range", "above the range")
BELOW_LOWEST = AmountFlag("below_lowest", "below the lowest standard")
BELOW_LOQ = AmountFlag("below_loq", "below LOQ")
BELOW_LOD = AmountFlag("below_lod", "below LOD")
LIMIT_RAISED = AmountFlag("limit_raised", "reporting limit raised to what the curve supports")
UNKNOWN_FACTOR = AmountFlag("unknown_factor", "its dilution or amount is not known")
BY_ADDITION = AmountFlag("by_addition", "by standard addition")
ADDITION_SCATTERED = AmountFlag("addition_scattered", "the standard additions are not on a line")
ADDITION_FAILED = AmountFlag("addition_failed", "the standard additions give no rising line")


class Qualifier(NamedTuple):
    """A data qualifier on a result, such as J for an estimate. It is not a qualifier ion."""

    letter: str
    sentence: str


class Amount(Struct, frozen=True, gc=False):
    """The result of one peak. It is frozen; `msgspec.structs.replace` makes a changed copy."""

    response: float | None
    concentration: float | None = None
    flags: tuple[AmountFlag, ...] = ()
    edit: str = ""  # what the user did to its peak, and to its internal standard's
    uncertainty: float | None = None
    reporting_limit: float | None = None  # in this run, after its dilution
    is_below_limit: bool = False  # never true where the target could not be measured at all
    level: float | None = None  # in the vial, before a blank is subtracted; 0 if it is absent
    unit: str = ""
    qualifiers: tuple[Qualifier, ...] = ()

    @property
    def manual(self) -> bool:
        return bool(self.edit)

    @property
    def has_result(self) -> bool:
        return self.concentration is not None or self.is_below_limit

    @property
    def letters(self) -> str:
        return " ".join(sorted({one.letter for one in self.qualifiers}))

    @property
    def has_failed(self) -> bool:
        return any(one.letter != BY_HAND for one in self.qualifiers)

    @property
    def remarks(self) -> list[str]:
        """Its flags, and the sentence of each letter."""
        return [*(flag.text for flag in self.flags), *(one.sentence for one in self.qualifiers)]

    def reported(self, figures: int) -> str:
        """As a client reads it: "12.0", "<0.500", or empty if there is no result."""
        if self.is_below_limit:
            return f"<{to_figures(self.reporting_limit or 0, figures)}"
        return "" if self.concentration is None else to_figures(self.concentration, figures)


def to_figures(value: float, figures: int) -> str:
    """Round to significant figures, keeping trailing zeros and writing no exponent."""
    return f"{Decimal(f'{value:.{figures - 1}e}'):f}"
