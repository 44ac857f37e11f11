"""Class tables: which library record belongs to which chemical class."""

from pathlib import Path

from simat_gui.core.formats.hints import NO_HINTS
from simat_gui.core.formats.tables import headers, sheets
from simat_gui.core.formats.tables.grids import read_grids
from simat_gui.core.model.library.compound import name_key
from simat_gui.core.support.messages import Note

_HEADERS = {
    "class": "(chemical)?class|group",
    "id": "id|accession",
    "name": headers.NAME_HEADER,
    "cas": "cas(no)?",
}


def read_classes(path: Path, notes: list[Note]) -> list[tuple[list[str], str]]:
    """For each row: what identifies its record, the most reliable first, and its class."""
    needs = {"class": "Class", "id|name|cas": "Id, Name or CAS"}
    sheet = headers.find_sheet(
        read_grids(path, notes)[0], path, _HEADERS, NO_HINTS.about("classes"), needs
    )
    spellings: dict[str, str] = {}

    def read(row: sheets.Row) -> tuple[list[str], str]:
        labels = [text for meaning in ("id", "name", "cas") if (text := row.text(meaning))]
        if not labels or not row.text("class"):
            raise row.error("needs a record and its class")
        return labels, spellings.setdefault(name_key(row.text("class")), row.text("class"))

    return [row for row in sheet.each(read, "name", None) if name_key(row[1]) != "none"]
