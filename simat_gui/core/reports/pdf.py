"""Building blocks of the PDF documents. Users' text is always escaped."""

import io
import re
import unicodedata
import zlib
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib import colors
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFError, TTFont
from reportlab.platypus import Flowable, LongTable, Paragraph, SimpleDocTemplate, TableStyle

from simat_gui import __version__
from simat_gui.core.formats.writing import write_bytes
from simat_gui.core.reports import fonts

MOST_ROWS = 1500  # of one table; the workbook has them all
# A table's row must fit on a page. The workbook has the whole text.
_LONGEST_WORD, _LONGEST_TITLE, _LONGEST_CELL = 120, 150, 600
_LONG_WORD = re.compile(rf"\S{{{_LONGEST_WORD + 1},}}")
MARGIN = 16 * mm
WIDTH = A4[0] - 2 * MARGIN - 12  # the frame keeps 6 points of padding each side
pdfmetrics.registerFont(TTFont("Text", str(fonts.REGULAR)))
pdfmetrics.registerFont(TTFont("Text-Bold", str(fonts.BOLD)))
_BODY = ParagraphStyle("body", fontName="Text", fontSize=8.5, leading=12, spaceAfter=4)
_CELL = ParagraphStyle("cell", _BODY, fontSize=7, leading=9.5, spaceAfter=0)
_SMALL = ParagraphStyle("small", _CELL, fontSize=6, leading=7.5)
_COLUMN = ParagraphStyle("column", _CELL, fontName="Text-Bold")
_CELL_RIGHT = ParagraphStyle("cell right", _CELL, alignment=TA_RIGHT)
_COLUMN_RIGHT = ParagraphStyle("column right", _COLUMN, alignment=TA_RIGHT)
_PADDING = 4
_SMALLEST_SCALE = 0.5  # of the letters; smaller ones could not be read
_WORDS_MEASURED = 8  # the widest word of a column is among those with the most letters
_NUMBER = re.compile(r"[<\u00b1\u2264\u2265+-]? ?\d([\d,.]*\d)?(e[+-]?\d+)?( |$)")
_HEADING = ParagraphStyle(
    "heading", _COLUMN, fontSize=12, leading=15, spaceBefore=12, spaceAfter=5, keepWithNext=True
)
_TITLE = ParagraphStyle("title", _HEADING, fontSize=18, leading=22, spaceBefore=0)
# Where the system has no font to embed, PDF readers supply these.
_READERS_FONTS = {
    "HYGothic-Medium": re.compile("[\u1100-\u11ff\u3130-\u318f\uac00-\ud7a3]"),
    "STSong-Light": re.compile("[\u3000-\u9fff\uff00-\uffef]"),
}


@cache
def _font_of(letter: str) -> str | None:
    """The name of a registered font; empty for the usual one, and None if no font has the letter."""
    if fonts.is_european(letter):
        return ""
    for _, file in fonts.system_fonts_with(letter):
        name = f"system-{zlib.crc32(file.encode())}"
        with suppress(TTFError):  # its outlines are of a kind that cannot be embedded
            if name not in pdfmetrics.getRegisteredFontNames():
                pdfmetrics.registerFont(TTFont(name, file))
            return name
    for name, letters in _READERS_FONTS.items():
        if letters.match(letter):
            pdfmetrics.registerFont(UnicodeCIDFont(name))
            return name
    return None


class _WholeWords(Paragraph):
    """A paragraph whose letters shrink if a word would otherwise be broken over two lines."""

    _is_fitted = False

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        # The rest of a paragraph that was split over two pages has no text, and is fitted already.
        if self.text and not self._is_fitted:
            self._is_fitted = True
            scale = (aW - 1) / (self.minWidth() or 1)
            if _SMALLEST_SCALE <= scale < 1:
                for fragment in self.frags:
                    fragment.fontSize *= scale
        return super().wrap(aW, aH)


def _paragraph(text: str, style: ParagraphStyle) -> Paragraph:
    text = _LONG_WORD.sub(lambda word: f"{word[0][:_LONGEST_WORD]}\u2026", text)
    if text.isascii():
        return _WholeWords(escape(text), style)
    parts = []
    for font, letters in groupby(unicodedata.normalize("NFC", text), _font_of):
        part = escape("".join(f"[U+{ord(c):04X}]" if font is None else c for c in letters))
        parts.append(f'<font name="{font}">{part}</font>' if font else part)
    return _WholeWords("".join(parts), style)


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]}\u2026"


def title(text: str) -> Flowable:
    return _paragraph(_cut(text, _LONGEST_TITLE), _TITLE)


def heading(text: str) -> Flowable:
    return _paragraph(_cut(text, _LONGEST_TITLE), _HEADING)


def body(text: str) -> Flowable:
    return _paragraph(text, _BODY)


def small(text: str) -> Flowable:
    return _paragraph(text, _SMALL)


def _text_width(text: str, style: ParagraphStyle) -> float:
    return pdfmetrics.stringWidth(text, style.fontName, style.fontSize)


def _widths(
    header: Sequence[str], rows: Sequence[Sequence[str]], shares: Sequence[float]
) -> list[float]:
    """Column widths by `shares`, widened to each column's longest word if the page allows."""
    least = []
    for column, name in enumerate(header):
        words = {word for row in rows for word in row[column].split()}
        longest = sorted(words, key=len)[-_WORDS_MEASURED:]
        needs = [_text_width(word, _CELL) for word in longest]
        needs += [_text_width(word, _COLUMN) for word in name.split()]
        least.append(min(max(needs, default=0.0) + 2 * _PADDING + 1, WIDTH / 2))
    wanted = [WIDTH * share / sum(shares) for share in shares]
    beyond = [max(want - need, 0.0) for want, need in zip(wanted, least, strict=True)]
    if (spare := WIDTH - sum(least)) <= 0 or not any(beyond):
        return [WIDTH * need / sum(least) for need in least]
    return [need + spare * more / sum(beyond) for need, more in zip(least, beyond, strict=True)]


def _holds_numbers(texts: Sequence[str]) -> bool:
    filled = [text for text in texts if text]
    return 2 * sum(bool(_NUMBER.match(text)) for text in filled) > len(filled)


def _cell(text: str, width: float, style: ParagraphStyle) -> Flowable | str:
    """A table cell. It is plain text if it fits on one line, as that is far quicker to lay out."""
    if text.isascii() and text.isprintable() and _text_width(text, style) <= width - 2 * _PADDING:
        return text
    return _paragraph(text, style)


def table(
    header: Sequence[str], rows: Sequence[Sequence[str]], shares: Sequence[float]
) -> Flowable:
    """`shares` are the relative column widths. Columns of numbers, but for the first, align right."""
    header = [_cut(text, _LONGEST_TITLE) for text in header]
    rows = [[_cut(text, _LONGEST_CELL) for text in row] for row in rows]
    widths = _widths(header, rows, shares)
    right = [n for n in range(1, len(header)) if _holds_numbers([row[n] for row in rows])]
    styles = [_CELL_RIGHT if n in right else _CELL for n in range(len(header))]
    cells: list[list[Flowable | str]] = [
        [
            _paragraph(text, _COLUMN_RIGHT if n in right else _COLUMN)
            for n, text in enumerate(header)
        ],
        *(list(map(_cell, row, widths, styles)) for row in rows),
    ]
    style = TableStyle([
        ("FONT", (0, 0), (-1, -1), _CELL.fontName, _CELL.fontSize, _CELL.leading),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.7, colors.black),
        ("ROWBACKGROUNDS", (0, 1), (-1, -1), [colors.white, colors.HexColor("#f1f3f5")]),
        ("TOPPADDING", (0, 0), (-1, -1), 2),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 2),
        ("LEFTPADDING", (0, 0), (-1, -1), _PADDING),
        ("RIGHTPADDING", (0, 0), (-1, -1), _PADDING),
    ])  # fmt: skip
    for column in right:
        style.add("ALIGN", (column, 0), (column, -1), "RIGHT")
    return LongTable(cells, widths, style=style, repeatRows=1, splitInRow=1)


def section(
    title: str, header: Sequence[str], shares: Sequence[float], rows: Sequence[Sequence[str]]
) -> list[Flowable]:
    if not rows:
        return [heading(title), body("None.")]
    story = [heading(title), table(header, rows[:MOST_ROWS], shares)]
    if len(rows) > MOST_ROWS:
        story.append(body(f"{len(rows) - MOST_ROWS:,} more rows are in the workbook."))
    return story


def write_pdf(path: Path, name: str, story: list[Flowable], simulated: bool) -> None:
    """Write a PDF. `name` is at the foot of every page, so that a loose page can be identified."""
    caption = _paragraph(_cut(name, _LONGEST_WORD), _CELL)

    def footer(canvas: Any, document: Any) -> None:
        caption.wrapOn(canvas, WIDTH, MARGIN)
        caption.drawOn(canvas, MARGIN + 6, 9.5 * mm)
        canvas.setFont("Text", 7)
        origin = f"SIMAT GUI {__version__}" + (". SIMULATED DATA." if simulated else "")
        canvas.drawString(MARGIN + 6, 6.5 * mm, origin)
        canvas.drawRightString(A4[0] - MARGIN - 6, 6.5 * mm, f"Page {document.page}")

    buffer = io.BytesIO()
    margins: dict[str, Any] = {
        f"{side}Margin": MARGIN for side in ("left", "right", "top", "bottom")
    }
    document = SimpleDocTemplate(
        buffer, pagesize=A4, title=name[:_LONGEST_TITLE], author="", **margins
    )
    document.build(story, onFirstPage=footer, onLaterPages=footer)
    write_bytes(path, buffer.getvalue())
