"""Colours, signs and short numbers, alike in every panel."""

from dataclasses import dataclass
from typing import Literal

from PySide6.QtGui import QColor, QFontMetrics
from PySide6.QtWidgets import QApplication

from simat_gui.core.model.results.palette import COLOURS
from simat_gui.core.model.results.peak import Peak

Tone = Literal["", "passed", "review", "failed", "muted"]


@dataclass(frozen=True)
class Scheme:
    """Blue is the one accent. Green, amber and red are kept for status."""

    paper: str
    stripe: str  # every other row of a table
    chrome: str  # the bars above and below the pages
    line: str
    outline: str
    text: str
    muted: str
    disabled: str
    accent: str
    button: str  # under white text
    selection: str
    passed: str
    review: str
    failed: str
    passed_tint: str
    review_tint: str
    failed_tint: str


LIGHT = Scheme(
    paper="#ffffff", stripe="#f8f9fb", chrome="#f2f4f7", line="#e3e6eb", outline="#c8ced7",
    text="#1b2129", muted="#5d6775", disabled="#a4abb5",
    accent="#0b6bbd", button="#0b6bbd", selection="#d9eafa",
    passed="#0a7250", review="#865600", failed="#b3300f",
    passed_tint="#e2f4ec", review_tint="#fdf1d3", failed_tint="#fde6df",
)  # fmt: skip
DARK = Scheme(
    paper="#1e2126", stripe="#22262c", chrome="#16181c", line="#31363e", outline="#474e59",
    text="#e3e6ea", muted="#9ba4b0", disabled="#626a75",
    accent="#58aaf2", button="#1a6fbe", selection="#24415f",
    passed="#5fd0a5", review="#f0bd55", failed="#ff9678",
    passed_tint="#19352c", review_tint="#3d331c", failed_tint="#46271f",
)  # fmt: skip
_in_use = {"scheme": LIGHT}  # kept here, as Qt's palette is too slow for every cell
GREY = "#8a8f98"
_BLUE_ON_DARK = "#2f95e0"
STATUS_COLOURS: dict[str, str] = {
    "found": COLOURS[2],
    "review": COLOURS[1],
    "absent": GREY,
    "not_monitored": GREY,
}
RATIO_SIGNS = {"ok": "\u2713", "high": "\u25b2", "low": "\u25bc", "unclear": "?", "": ""}
STATUS_SIGNS = {
    "found": "\u2713",
    "review": "\u25b2",
    "absent": "\u25cb",
    "not_monitored": "\u2013",
}
FAILED_SIGN, ESTIMATE_SIGN = "\u2715", "\u2248"
TONE_SIGNS = {"": "", "muted": "", "passed": "\u2713", "review": "\u25b2", "failed": FAILED_SIGN}
MANUAL_SIGN, ACCEPTED_SIGN = "\u270e", "\u2713"  # a second tick shows that a person accepted it


def sign_of(peak: Peak) -> str:
    sign = STATUS_SIGNS[peak.status]
    if peak.edit == "accepted":
        return sign + ACCEPTED_SIGN
    return sign + MANUAL_SIGN if peak.manual else sign


def scheme() -> Scheme:
    return _in_use["scheme"]


def use_scheme(colours: Scheme) -> None:
    _in_use["scheme"] = colours


def tone_ink(tone: Tone) -> QColor:
    """The text colour of a status."""
    return QColor(getattr(scheme(), tone or "text"))


def tone_tint(tone: Tone) -> QColor | None:
    """The background colour of a result that needs a look."""
    return QColor(getattr(scheme(), f"{tone}_tint")) if tone in ("review", "failed") else None


def colour(position: int) -> str:
    hue = COLOURS[position % len(COLOURS)]
    return _BLUE_ON_DARK if hue == COLOURS[0] and scheme() is DARK else hue


def ink() -> QColor:
    return QColor(scheme().text)


def faded(name: str | QColor, alpha: int) -> QColor:
    made = QColor(name)
    made.setAlpha(alpha)
    return made


def short(value: float) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size * 0.9995:
            return f"{value / size:.3g} {suffix}"
    return f"{value:.3g}"


def load_signs() -> None:
    """Have Qt find fonts for the signs now: it searches all fonts at the first use of each."""
    font = QApplication.font()
    for bold in (False, True):
        font.setBold(bold)
        signs = *STATUS_SIGNS.values(), MANUAL_SIGN, FAILED_SIGN, ESTIMATE_SIGN
        QFontMetrics(font).horizontalAdvance("".join(signs))
