"""The cells of an .xlsx file that hold an error. python-calamine gives them as empty cells."""

import io
import re
import zipfile
from collections.abc import Iterator

NOT_CALCULATED = "#UNCALCULATED!"  # a formula that was saved without its value
_MAY_HOLD_ONE = re.compile(rb"""t=["']e["']|<(\w+:)?f[ >]""")
_CELL_NAME = re.compile(r"([A-Z]{1,3})(\d+)")


def error_cells(data: bytes, sheet: str) -> Iterator[tuple[int, int, str]]:
    """The row and the column of each, both from 0, and its text."""
    from defusedxml.ElementTree import fromstring

    for cell in fromstring(_sheet_xml(data, sheet)).iterfind(".//{*}c"):
        value, kind = cell.findtext("{*}v"), cell.get("t", "n")
        is_uncalculated = kind == "n" and not value and cell.find("{*}f") is not None
        if (kind == "e" or is_uncalculated) and (name := _CELL_NAME.fullmatch(cell.get("r", ""))):
            column = 0
            for letter in name[1]:
                column = 26 * column + ord(letter) - ord("A") + 1
            yield int(name[2]) - 1, column - 1, value or NOT_CALCULATED


def _sheet_xml(data: bytes, sheet: str) -> bytes:
    """A worksheet's XML. It is an empty sheet if there can be no errors, or this is no .xlsx."""
    from defusedxml.ElementTree import fromstring

    nothing = b"<worksheet/>"
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return nothing
        sheets = fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        attributes = next((one.attrib for one in sheets if one.get("name") == sheet), {})
        link = next((value for key, value in attributes.items() if key.endswith("}id")), "")
        for relation in fromstring(archive.read("xl/_rels/workbook.xml.rels")):
            if relation.get("Id") == link:
                part = relation.get("Target", "").lstrip("/").removeprefix("xl/")
                xml = archive.read(f"xl/{part}")
                return xml if _MAY_HOLD_ONE.search(xml) else nothing
    return nothing
