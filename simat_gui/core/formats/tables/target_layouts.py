"""Target lists as methods and papers print them, rewritten as a plain table."""

import re
from dataclasses import replace

from simat_gui.core.formats.tables.headers import header_key
from simat_gui.core.formats.tables.sheets import Sheet
from simat_gui.core.model.method.target import Role

_SECTIONS: dict[Role, str] = {
    "internal standard": "internalstandards?|istds?|internestandards?",
    "surrogate": "surrogates?(standards?|compounds?)?|systemmonitoringcompounds?",
    "analyte": "targets|(target|native)(compounds|analytes)|analytes|natives|compounds",
}
_TIME_RANGE = re.compile(r"(\d+(?:\.\d+)?) ?(?:-|\u2013|to) ?(\d+(?:\.\d+)?)")
# Chromeleon's window: minutes, then A for absolute and a letter for the peak that is preferred.
_WITH_LETTERS = re.compile(r"([\d.,]+) ?A[GNF]")


def without_section_headings(sheet: Sheet) -> tuple[Sheet, dict[int, Role]]:
    """Take out rows such as "Internal standards", and give the role of each line under them."""
    roles: dict[int, Role] = {}
    headings = set()
    role: Role = "analyte"
    for row in sheet.rows():
        if len(filled := list(filter(None, row.cells))) == 1:
            named = [
                r for r, words in _SECTIONS.items() if re.fullmatch(words, header_key(filled[0]))
            ]
            role = named[0] if named else "analyte"
            if named:
                headings.add(row.line)
        elif role != "analyte":
            roles[row.line] = role
    return sheet.without_lines(headings), roles


def with_plain_windows(sheet: Sheet) -> Sheet:
    """A window may be written as 0.1 AG, or as the range 9.0-9.3 in the place of a time."""
    texts = {row.line: row.text("window") for row in sheet.rows() if row.name("window")}
    lettered = {line: m[1] for line, text in texts.items() if (m := _WITH_LETTERS.fullmatch(text))}
    if texts and len(lettered) == len(texts):
        return replace(sheet.with_cells("window", lettered), units=sheet.units | {"window": "min"})
    ranges = {
        line: (float(found[1]), float(found[2]))
        for line, text in texts.items()
        if (found := _TIME_RANGE.fullmatch(text))
    }
    if not texts or len(ranges) < len(texts) or not sheet.units["window"] or "rt" in sheet.columns:
        return sheet
    column = len(sheet.header)
    if any(len(row.cells) > column for row in sheet.rows()):
        return sheet
    middles = {line: f"{(start + end) / 2:.6g}" for line, (start, end) in ranges.items()}
    halves = {line: f"{(end - start) / 2:.6g}" for line, (start, end) in ranges.items()}
    header_line = sheet.grid[sheet.header_row - 1][0]
    sheet = sheet.with_columns(rt=[column]).with_cells("rt", {header_line: "RT", **middles})
    sheet = replace(sheet, units=sheet.units | {"rt": sheet.units["window"]})
    remark = f"each target is expected in the middle of its '{sheet.title('window')}'"
    return sheet.with_cells("window", halves).remarking(remark)
