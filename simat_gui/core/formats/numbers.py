"""Numbers as people type them."""

import re
from collections import Counter

from simat_gui.core.model.library.spectrum import MAX_MZ, nominal

MAX_RT_MIN = 1000
_NUMBER = re.compile(r"[+-]?(\d+(?:[.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2},\d{3}")
# Thousands that cannot be decimals: grouped by a space, or followed by the other decimal mark.
_PLAINLY_GROUPED = re.compile(
    r"[1-9]\d{0,2}(?=(?P<mark>[ .,']))(?:(?:[ ']\d{3})+(?:[.,]\d+)?|(?:,\d{3})+\.\d+|(?:\.\d{3})+,\d+)"
)
_NO_VALUE = re.compile(
    r"[-\u2013\u2014\u2212?./ ]*|[<(\[#]?(n[./]? ?a\.?|nan|none|null|nil|missing|not applicable)[>)\]]?"
)
# As East Asian keyboards type them.
_FULL_WIDTH = {ord(sign) + 0xFEE0: sign for sign in "0123456789.,+-"}
_TIMES = r"(?:[x\u00d7*]|-? ?fold|times|-? ?fach)"
_DILUTION_AS_FACTOR = re.compile(rf"{_TIMES} ?(?P<after>[\d.,]+)|(?P<before>[\d.,]+) ?{_TIMES}")
_DILUTION_AS_PARTS = re.compile(r"(?P<part>[\d.,]+) ?(?P<sign>[:/+]|in|to) ?(?P<rest>[\d.,]+)")
# A spreadsheet turns 1:10 into a time of day, and 1:100 into 2:40.
_DILUTION_AS_CLOCK = re.compile(r"0?1:(\d\d)(?::00|(?::00)? ?am)")
_OTHER_CLOCK = re.compile(r"(0?[2-9]|1\d|2[0-3]):[0-5]\d(:00)?")
_AS_DATE = re.compile(r"\d+[./-]\d+[./-]\d+.*|\d+[. -]+[a-z]{3}\.?|[a-z]{3}[. -]+\d+")
_UNDILUTED = "neat", "undiluted", "undil", "no", "no dilution"
_UNKNOWN = re.compile(r"\?+|missing")
DILUTION_ADVICE = "write a tenfold dilution as 10"
# #N/A, #DIV/0! and the like in any language, the ### of a narrow column, and LibreOffice's Err:502.
_SPREADSHEET_ERROR = re.compile(r"(?i)#(n/?[abdv]|#+|[\w/ .\u00a1\u00bf]+[!?])|err: ?\d+")


def is_missing(text: str) -> bool:
    """Whether a cell is empty, or says in one of the usual ways that it has no value."""
    return bool(_NO_VALUE.fullmatch(text.strip().lower()))


def is_spreadsheet_error(text: str) -> bool:
    return bool(_SPREADSHEET_ERROR.fullmatch(text.strip()))


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.strip().translate(_FULL_WIDTH)))


def parse_number(text: str, *, may_be_thousands: bool = False) -> float | None:
    """A number with a decimal point or comma; None for an empty cell or a placeholder."""
    text = text.strip().translate(_FULL_WIDTH)
    if is_missing(text):
        return None
    if grouped := _PLAINLY_GROUPED.fullmatch(text):
        text = text.replace(grouped["mark"], "")
    if not _NUMBER.fullmatch(text) or len(text) > 40:
        raise ValueError(f"'{text[:40]}' is not a number")
    if may_be_thousands and _GROUPED.fullmatch(text):
        raise ValueError(f"the comma in '{text}' could mark thousands or decimals; remove it")
    return float(text.replace(",", "."))


def parse_retention(text: str, *, is_index: bool = False) -> float | None:
    """A time or an index. Libraries write 0 or -1 where they have none."""
    value = parse_number(text, may_be_thousands=is_index)
    if value is not None and value < 0 and value != -1:
        raise ValueError(f"'{text.strip()}' is negative")
    if is_index and value is not None and re.fullmatch(r"[1-9]\.\d{3}", text.strip()):
        raise ValueError(
            f"'{text.strip()}' is too small for an index; if the point marks thousands, remove it"
        )
    return value if value is not None and value > 0 else None


def parse_ions(text: str) -> list[float]:
    """m/z values parted by spaces, semicolons, slashes, dashes or commas. 0 is no ion."""
    values = []
    for word in re.split(r"[\s;/|]+|,(?=\s|$)|(?<=\d)-(?=\d)", text.strip()):
        # One digit after a lone comma is a decimal; two or three are the next ion.
        parts = [word] if re.fullmatch(r"\d+,(\d|[01]\d|0\d\d|\d{4,})", word) else word.split(",")
        for part in parts:
            if mz := parse_number(part):
                if not 1 <= mz <= MAX_MZ:
                    raise ValueError(f"m/z {part} is outside 1 to {MAX_MZ}")
                values.append(mz)
    return values


def distinct_ions(values: list[float]) -> list[float]:
    for mass, count in Counter(map(nominal, values)).items():
        if count > 1:
            raise ValueError(f"m/z {mass} is listed twice")
    return values


def parse_ion_count(text: str) -> int | None:
    count = parse_number(text)
    if count is not None and (count != int(count) or not 1 <= count <= 20):
        raise ValueError(f"the number of ions must be a whole number from 1 to 20, not {text}")
    return None if count is None else int(count)


def parse_within(text: str, low: float, high: float) -> float | None:
    value = parse_number(text)
    if value is not None and not low <= value <= high:
        raise ValueError(f"{text.strip()} is outside {low:g} to {high:g}")
    return value


def parse_concentration(text: str) -> float | None:
    value = parse_number(text, may_be_thousands=True)
    if value is not None and value < 0:
        raise ValueError(f"'{text}' is negative")
    return value


def parse_factor(text: str) -> float | None:
    if (value := parse_concentration(text)) == 0:
        raise ValueError("must be more than 0")
    return value


def parse_dilution(text: str) -> float | None:
    """How many times a sample was diluted.

    >>> [parse_dilution(text) for text in ("10", "10x", "1:10", "1 in 10", "1+9", "neat")]
    [10.0, 10.0, 10.0, 10.0, 10.0, 1.0]
    """
    text = " ".join(text.lower().split())
    if text in _UNDILUTED:
        return 1.0
    if is_number(text):
        return parse_factor(text)
    if _UNKNOWN.fullmatch(text):
        raise ValueError(f"'{text}' says that it is not known")
    if found := _DILUTION_AS_FACTOR.fullmatch(text):
        return parse_factor(found["after"] or found["before"])
    if found := _DILUTION_AS_CLOCK.fullmatch(text):
        return parse_factor(found[1])
    if _OTHER_CLOCK.fullmatch(text) or _AS_DATE.fullmatch(text):
        raise ValueError(f"'{text}' may be a ratio that became a time or a date; {DILUTION_ADVICE}")
    if found := _DILUTION_AS_PARTS.fullmatch(text):
        part, rest = parse_factor(found["part"]), parse_factor(found["rest"])
        may_be_thousands = found["rest"].endswith(".000")
        if part and rest and not may_be_thousands:
            if found["sign"] == "+":
                return (part + rest) / part
            if part <= rest:
                return rest / part
        raise ValueError(f"'{text}' is unclear; {DILUTION_ADVICE} or 1:10")
    return parse_factor(text)


def parse_order(text: str) -> int | None:
    if (value := parse_concentration(text)) is not None and not (
        value.is_integer() and value < 1e9
    ):
        raise ValueError(f"'{text}' is not a whole number")
    return None if value is None else int(value)
