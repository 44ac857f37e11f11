"""Find runs, and open them by their content."""

import glob
import hashlib
import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from simat_gui.core.formats.files import (
    MAX_RUN_BYTES,
    folder_contents,
    opened,
    read_bytes,
    read_start,
)
from simat_gui.core.formats.libraries.library_files import holds_records
from simat_gui.core.formats.runs import acquisition, agilent_ms, andi, apex_list
from simat_gui.core.formats.runs.scan_layout import assemble_run
from simat_gui.core.formats.runs.vendors import vendor_refusal
from simat_gui.core.formats.text import as_text
from simat_gui.core.model.runs.run import Run
from simat_gui.core.support.messages import InputError

RUN_SUFFIXES = (".cdf", ".nc", ".netcdf", ".d", ".mzml", ".mzxml", ".gz")


def run_name(file_name: str) -> str:
    """A file's name without its extension, and without .gz."""
    return (
        re.sub(r"(?i)(\.(cdf|nc|netcdf|d|mzml|mzxml|txt|xml))?(\.gz)?$", "", file_name) or file_name
    )


def _parser(start: bytes) -> Callable[[BinaryIO, Path], Run] | None:
    """The parser for a file with these first bytes; None if it is not a run."""
    if start.startswith(andi.SIGNATURES):
        return andi.parse_andi
    if start.startswith(agilent_ms.SIGNATURE):
        return lambda file, path: assemble_run(
            path, [agilent_ms.parse_agilent_ms(file.read(), path)]
        )
    text = as_text(start)
    if found := re.search(r"<(?:\w+:)?(?:indexed)?(mzML|mzXML)\b|<!DOCTYPE", text):
        from simat_gui.core.formats.runs import mzml, mzxml

        return mzxml.parse_mzxml if found[1] == "mzXML" else mzml.parse_mzml
    if apex_list.is_apex_list(text):
        return lambda file, path: apex_list.parse_apex_list(file.read(), path)
    return None


def is_run(path: Path) -> bool:
    """Whether its name or its content says that it is a run.

    A wrong name is found out on reading.
    """
    if path.is_dir():
        return is_run_folder(path)
    return path.suffix.lower() in RUN_SUFFIXES or _parser(read_start(path)) is not None


def _agilent_signals(folder: Path) -> list[Path]:
    return [p for p in folder_contents(folder) if p.name.lower() in ("data.ms", "datasim.ms")]


def is_run_folder(path: Path) -> bool:
    return path.is_dir() and (path.suffix.lower() == ".d" or bool(_agilent_signals(path)))


def expand_runs(paths: Iterable[Path]) -> list[Path]:
    """Replace each folder of runs by the runs in it, and each pattern by its matches."""
    runs = []
    for path in (match for given in paths for match in _matches(given)):
        if path.is_dir() and not is_run_folder(path) and not vendor_refusal(path):
            runs += _runs_inside(path)
        else:
            runs.append(path)
    return runs


def _matches(path: Path) -> list[Path]:
    """The files that match a pattern with * or ?, which the Windows shell does not expand."""
    if not {"*", "?"} & set(str(path)) or os.path.lexists(path):
        return [path]
    pattern = str(path).replace("[", "[[]")
    if not (matches := sorted(glob.glob(pattern))):  # noqa: PTH207
        raise InputError(path, "matches no file")
    return list(map(Path, matches))


def _runs_inside(folder: Path) -> list[Path]:
    runs, refusal = [], None
    for path in folder_contents(folder):
        with suppress(InputError):  # skip a locked file that is not named as a run
            if is_run(path):
                runs.append(path)
            elif not (runs or refusal) and (cause := vendor_refusal(path)):
                refusal = InputError(path, cause)
    if not runs:
        raise refusal or InputError(folder, "holds no runs")
    return runs


def run_files_of(path: Path) -> list[Path]:
    """The files that hold a run's data: the file itself, or the signal files of a `.D` folder."""
    if not (files := _agilent_signals(path) if path.is_dir() else [path]):
        cause = vendor_refusal(path) or "holds no data.ms, so it is not an Agilent GC-MS run"
        raise InputError(path, cause)
    return files


def run_checksum(path: Path) -> str:
    checksum = hashlib.sha256()
    for name in run_files_of(path):
        with opened(name, MAX_RUN_BYTES) as file:
            while piece := file.read(1 << 20):
                checksum.update(piece)
    return checksum.hexdigest()


def read_run(path: str | Path) -> Run:
    """Read ANDI netCDF, an Agilent `.D` folder, mzML, mzXML or a TargetSearch apex list."""
    path = Path(path)
    # The checksum comes first, so that a file that is still growing is seen to have changed later.
    checksum = run_checksum(path)
    if path.is_dir():
        signals = [
            agilent_ms.parse_agilent_ms(read_bytes(file, MAX_RUN_BYTES), file)
            for file in run_files_of(path)
        ]
        acquired = acquisition.of_agilent_folder(path, run_files_of(path)[0])
        run = replace(assemble_run(path, signals), acquired=acquired)
    elif parse := _parser(start := read_start(path)):
        with opened(path, MAX_RUN_BYTES) as file:
            run = parse(file, path)
        if start.startswith(agilent_ms.SIGNATURE):
            run = replace(run, acquired=acquisition.of_agilent_header(start))
        elif "mzML" in as_text(start):
            run = replace(run, acquired=acquisition.of_mzml(path))
    elif cause := vendor_refusal(path):
        raise InputError(path, cause)
    elif start.startswith(b"PK\x03\x04"):
        raise InputError(path, "is a ZIP archive, not a run: unpack it first")
    elif holds_records(as_text(start)):
        raise InputError(path, "is a spectral library, not a run")
    else:
        raise InputError(path, "is not a run in netCDF, Agilent, mzML or mzXML format")
    return replace(run, name=run_name(path.name), checksum=checksum)
