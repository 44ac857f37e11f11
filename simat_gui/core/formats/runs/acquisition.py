"""Sample details that run files hold. Whatever is missing or garbled is left empty."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import ElementTree

from simat_gui.core.formats.dates import MONTHS, full_year
from simat_gui.core.formats.files import MAX_TABLE_BYTES, folder_contents, read_bytes, read_start
from simat_gui.core.formats.numbers import parse_number
from simat_gui.core.formats.text import as_text
from simat_gui.core.model.runs.sample import Acquisition
from simat_gui.core.support.messages import InputError

_NAME_AT, _TIME_AT, _VIAL_AT = 0x18, 0xB2, 0xFE  # byte offsets in the header of data.ms
_HEADER_TIME = re.compile(r"(\d\d?) (\w{3}) (\d\d) +(\d\d?):(\d\d) ?([ap]m)?")


def time_of(stamp: str) -> str:
    """A time stamp in ISO 8601, or ANDI's form without punctuation, as ISO 8601; empty if invalid."""
    with suppress(ValueError):
        digits = re.sub(r"\D", "", stamp)[:14]
        if len(digits) == 14:
            return datetime.strptime(digits, "%Y%m%d%H%M%S").isoformat()
    return ""


def _header_time(text: str) -> str:
    with suppress(ValueError):
        if found := _HEADER_TIME.match(text.lower()):
            day, month, year, hour, minute, half = found.groups()
            hours = int(hour)
            if half:
                hours = hours % 12 + (12 if half == "pm" else 0)
            when = datetime(
                full_year(int(year)), MONTHS.index(month) + 1, int(day), hours, int(minute)
            )
            return when.isoformat()
    return ""


def of_agilent_header(start: bytes) -> Acquisition:
    def text(at: int) -> str:
        length = int.from_bytes(start[at : at + 1])
        return start[at + 1 : at + 1 + length].decode("latin-1").strip("\0 ")

    vial = int.from_bytes(start[_VIAL_AT : _VIAL_AT + 2])
    return Acquisition(text(_NAME_AT), vial=str(vial or ""), injected=_header_time(text(_TIME_AT)))


def of_mzml(path: Path) -> Acquisition:
    text = as_text(read_start(path, 1 << 16))
    name, time = (
        found[1] if (found := re.search(pattern, text)) else ""
        for pattern in (r'<sample\s[^<>]*?\bname="([^"<>&]*)"', r'\bstartTimeStamp="([^"<>]*)"')
    )
    return Acquisition(name, injected=time_of(time))


def _child(folder: Path, name: str) -> Path:
    return next((p for p in folder_contents(folder) if p.name.lower() == name), folder / name)


def _xml(folder: Path, name: str) -> Element:
    with suppress(InputError, ParseError, ValueError, LookupError):
        data = read_bytes(_child(_child(folder, "acqdata"), name), MAX_TABLE_BYTES)
        return ElementTree.fromstring(data)
    return Element("missing")


def of_agilent_folder(folder: Path, signal_file: Path) -> Acquisition:
    """Sample details from sample_info.xml, or else sequence.xml, or else the signal file's header."""
    header = of_agilent_header(read_start(signal_file))
    rows = _xml(folder, "sequence.xml").findall("Sequence")
    names = folder.stem, folder.name
    matching = [row for row in rows if len(rows) == 1 or row.findtext("DataFileName") in names]
    said = {item.tag: (item.text or "").strip() for row in matching[:1] for item in row}
    said["SamplePosition"] = said.get("Vial", "")
    for entry in _xml(folder, "sample_info.xml").iter("Field"):
        if value := entry.findtext("Value", "").strip():
            said[entry.findtext("Name", "").replace(" ", "")] = value
    acquired = Acquisition(
        said.get("SampleName") or header.name,
        said.get("SampleType", ""),
        said.get("LevelName", ""),
        vial=said["SamplePosition"] or header.vial,
        injected=time_of(said.get("AcqTime", "")) or header.injected,
        finished=said.get("RunCompletedFlag", "").lower() != "false",
    )
    with suppress(ValueError):
        if (dilution := parse_number(said.get("Dilution", ""))) and dilution > 0:
            return replace(acquired, dilution=dilution)
    return acquired
