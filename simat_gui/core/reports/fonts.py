"""Fonts for users' text: DejaVu Sans, which comes with matplotlib, and the system's for the rest."""

from contextlib import suppress
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font

_FOLDER = Path(matplotlib.get_data_path(), "fonts", "ttf")
REGULAR, BOLD = _FOLDER / "DejaVuSans.ttf", _FOLDER / "DejaVuSans-Bold.ttf"


@cache
def _letters(font_file: Path | str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        return frozenset(FT2Font(str(font_file)).get_charmap())
    return frozenset()


def is_european(letter: str) -> bool:
    """Whether DejaVu Sans has it. That covers Latin, Greek and Cyrillic, and much else."""
    return letter.isascii() or ord(letter) in _letters(REGULAR)


@cache
def _system_fonts() -> list[tuple[str, str]]:
    from matplotlib.font_manager import fontManager

    upright = (
        f for f in fontManager.ttflist if f.style == "normal" and "Last Resort" not in f.name
    )
    plainest = sorted(upright, key=lambda f: (f.weight not in (400, "normal"), f.name, f.fname))
    return [(font.name, str(font.fname)) for font in plainest]


@cache
def system_fonts_with(letter: str) -> list[tuple[str, str]]:
    """The family and the file of each system font that has the letter."""
    return [font for font in _system_fonts() if ord(letter) in _letters(font[1])]


def for_a_plot(text: str) -> tuple[str, list[str]]:
    """The text, and the families that draw it. A letter that no font has is given by its code."""
    families, letters = ["DejaVu Sans"], []
    for letter in text:
        fonts = [] if is_european(letter) else system_fonts_with(letter)
        families += [family for family, _ in fonts[:1] if family not in families]
        letters.append(letter if fonts or is_european(letter) else f"[U+{ord(letter):04X}]")
    return "".join(letters), families
