"""Agilent's acquisition methods: a `.M` folder, its acq.ms, or a run's acqmeth.txt."""

import re
from collections.abc import Iterator
from pathlib import Path

from simat_gui.core.formats.files import MAX_TABLE_BYTES, folder_contents, read_bytes
from simat_gui.core.formats.numbers import parse_number
from simat_gui.core.formats.runs.acqmeth import acqmeth_groups
from simat_gui.core.formats.text import decode_text, start_text
from simat_gui.core.model.library.spectrum import MAX_MZ
from simat_gui.core.model.results.detected import SimGroup
from simat_gui.core.model.runs.run import OPEN_END_MIN, Segment
from simat_gui.core.support.messages import InputError, Note, located

_NAMES = "acq.ms", "acqmeth.txt"  # only the first has the ions' labels
_FULL_SCAN_MODE = "0"
_Section = dict[str, str]


def is_acquisition_method(path: Path) -> bool:
    if path.is_dir():
        return path.suffix.lower() == ".m"
    if path.name.lower() in _NAMES:
        return True
    return path.suffix.lower() == ".ms" and "\nGroup Ions=" in start_text(path)


def method_file_in(folder: Path) -> Path | None:
    """The method file in a `.M` folder, or in a `.D` folder, which may hold a copy of the `.M`."""
    files = list(_files(folder, depth=2)) if folder.is_dir() else []
    return next((file for name in _NAMES for file in files if file.name.lower() == name), None)


def _files(folder: Path, depth: int) -> Iterator[Path]:
    contents = folder_contents(folder)
    yield from (path for path in contents if path.name.lower() in _NAMES)
    for path in contents if depth else ():
        if path.is_dir() and (path.suffix.lower() == ".m" or path.name.lower() == "acqdata"):
            yield from _files(path, depth - 1)


def read_sim_groups(path: Path, notes: list[Note]) -> tuple[SimGroup, ...]:
    if (file := method_file_in(path) if path.is_dir() else path) is None:
        raise InputError(path, "holds neither acq.ms nor acqmeth.txt, so it has no SIM table")
    text = decode_text(read_bytes(file, MAX_TABLE_BYTES), file, notes)
    if re.search(r"(?m)^\[General\]", text):
        return _acq_ms_groups(_sections(text), file, notes)
    return acqmeth_groups(text, file)


def _sections(text: str) -> dict[str, _Section]:
    """The sections of an INI file, each with its keys and values."""
    sections: dict[str, _Section] = {}
    section: _Section = {}
    for line in map(str.strip, text.split("\n")):
        if line.startswith("["):
            section = sections.setdefault(line.strip("[]"), {})
        else:
            key, _, value = line.partition("=")
            section.setdefault(key.strip(), value.strip())
    return sections


def _acq_ms_groups(
    sections: dict[str, _Section], path: Path, notes: list[Note]
) -> tuple[SimGroup, ...]:
    """The SIM groups of acq.ms. Deleted groups and ions stay in the file, so obey its counts."""
    place = "[General]"
    general = sections["General"]
    try:
        count = int(general.get("Group Ions", "0"))
        delay_min = parse_number(general.get("Solvent Delay", "")) or 0.0
        stated, starts_min = [], []
        for number in range(1, min(count, len(sections)) + 1):
            place = f"[Ions {number}]"
            section = sections[f"Ions {number}"]
            stated.append((section.get("Group Name", ""), _ions(section)))
            starts_min.append(parse_number(section["Start Time"]) or 0.0)
    except KeyError as error:
        raise InputError(path, f"{error} is missing, so the file is damaged", place) from error
    except ValueError as error:
        raise InputError(path, "holds a value that is no count, time or ion", place) from error
    if not stated:
        raise InputError(path, "has no SIM groups")
    if general.get("Acq Mode") == _FULL_SCAN_MODE:
        notes.append(Note(located(path, "the method is set to full scan; its SIM table is read")))
    stated = [
        group for _, group in sorted(zip(starts_min, stated, strict=True), key=lambda g: g[0])
    ]
    starts_min.sort()
    if len(starts_min) == 1 or delay_min < starts_min[1]:
        starts_min[0] = max(starts_min[0], delay_min)
    ends_min = [*starts_min[1:], starts_min[-1] + OPEN_END_MIN]
    groups = []
    for (name, ions), start_min, end_min in zip(stated, starts_min, ends_min, strict=True):
        mz, dwell_ms, labels = zip(*ions, strict=True)
        groups.append(SimGroup(name, Segment(start_min, end_min, mz, dwell_ms), labels))
    return tuple(groups)


def _ions(section: _Section) -> list[tuple[float, float, str]]:
    """The m/z, dwell and label of each ion of a group."""
    ions = []
    for number in range(1, int(section["Number of Ions"]) + 1):
        mz, dwell_ms = map(float, section[f"Ion {number}"].split(","))
        if not (1 <= mz <= MAX_MZ and 0 < dwell_ms < 1e6):
            raise ValueError(mz)
        ions.append((mz, dwell_ms, section.get(f"IonL{number}", "")))
    if not ions:
        raise ValueError("no ions")
    return sorted(ions)
