"""Find runs, and open them by their content."""

import hashlib
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from simat_gui.core.formats import agilent_ms, andi, apex_list
from simat_gui.core.formats.files import (
    MAX_RUN_BYTES,
    as_text,
    folder_contents,
    read_bytes,
    read_start,
)
from simat_gui.core.formats.libraries import holds_records
from simat_gui.core.formats.scan_layout import assemble_run
from simat_gui.core.model.messages import InputError
from simat_gui.core.model.run import Run

RUN_SUFFIXES = (".cdf", ".nc", ".netcdf", ".d", ".mzml", ".mzxml", ".gz")


def run_name(file_name: str) -> str:
    """Without its extension, or both of them if it is gzipped."""
    return (
        re.sub(r"(?i)(\.(cdf|nc|netcdf|d|mzml|mzxml|txt|xml))?(\.gz)?$", "", file_name) or file_name
    )


def _parser(start: bytes) -> Callable[[bytes, Path], Run] | None:
    if start.startswith(andi.SIGNATURES):
        return andi.parse_andi
    if start.startswith(agilent_ms.SIGNATURE):
        return lambda data, path: assemble_run(path, [agilent_ms.parse_agilent_ms(data, path)])
    text = as_text(start)
    if found := re.search(r"<(?:\w+:)?(?:indexed)?(mzML|mzXML)\b|<!DOCTYPE", text):
        from simat_gui.core.formats import mzml, mzxml

        return mzxml.parse_mzxml if found[1] == "mzXML" else mzml.parse_mzml
    return apex_list.parse_apex_list if apex_list.is_apex_list(text) else None


def is_run(path: Path) -> bool:
    """By its name or its content. What is merely named as a run is refused later, by name."""
    if path.is_dir():
        return is_run_folder(path)
    return path.suffix.lower() in RUN_SUFFIXES or _parser(read_start(path)) is not None


def _agilent_signals(folder: Path) -> list[Path]:
    return [p for p in folder_contents(folder) if p.name.lower() in ("data.ms", "datasim.ms")]


def is_run_folder(path: Path) -> bool:
    return path.is_dir() and (path.suffix.lower() == ".d" or bool(_agilent_signals(path)))


def expand_runs(paths: Iterable[Path]) -> list[Path]:
    """Replace each folder of runs by the runs in it."""
    runs = []
    for path in paths:
        if path.is_dir() and not is_run_folder(path):
            inside = [p for p in folder_contents(path) if is_run(p)]
            if not inside:
                raise InputError(path, "holds no runs")
            runs += inside
        else:
            runs.append(path)
    return runs


def _contents(path: Path) -> tuple[list[Path], list[bytes], str]:
    files = _agilent_signals(path) if path.is_dir() else [path]
    if not files:
        raise InputError(path, "holds no data.ms, so it is not an Agilent GC-MS run")
    contents = [read_bytes(file, MAX_RUN_BYTES) for file in files]
    checksum = hashlib.sha256()
    for content in contents:
        checksum.update(content)
    return files, contents, checksum.hexdigest()


def run_checksum(path: Path) -> str:
    return _contents(path)[2]


def read_run(path: str | Path) -> Run:
    """Read ANDI netCDF, an Agilent `.D` folder, mzML, mzXML or a TargetSearch apex list."""
    path = Path(path)
    files, contents, checksum = _contents(path)
    if path.is_dir():
        run = assemble_run(path, list(map(agilent_ms.parse_agilent_ms, contents, files)))
    elif parse := _parser(contents[0][:8192]):
        run = parse(contents[0], path)
    elif contents[0].startswith(b"PK\x03\x04"):
        raise InputError(path, "is a ZIP archive, not a run: unpack it first")
    elif holds_records(as_text(contents[0])):
        raise InputError(path, "is a spectral library, not a run")
    else:
        raise InputError(path, "is not a run in netCDF, Agilent, mzML or mzXML format")
    return replace(run, name=run_name(path.name), checksum=checksum)
