"""Find runs, and open them by their content."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from simat_gui.core.formats import agilent_ms, andi
from simat_gui.core.formats.files import MAX_RUN_BYTES, read_bytes
from simat_gui.core.formats.scan_layout import assemble_run
from simat_gui.core.model.messages import InputError
from simat_gui.core.model.run import Run

SIGNATURES = (*andi.SIGNATURES, agilent_ms.SIGNATURE)
# mzML and mzXML are listed so that a folder's files are refused by name, not passed over.
RUN_SUFFIXES = (".cdf", ".nc", ".netcdf", ".d", ".mzml", ".mzxml")


def folder_contents(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(folder, f"cannot be read: {error.strerror}") from error


def _agilent_signals(folder: Path) -> list[Path]:
    return [p for p in folder_contents(folder) if p.name.lower() in ("data.ms", "datasim.ms")]


def is_run_folder(path: Path) -> bool:
    return path.is_dir() and (path.suffix.lower() == ".d" or bool(_agilent_signals(path)))


def expand_runs(paths: Iterable[Path]) -> list[Path]:
    """Replace each folder of runs by the runs in it."""
    runs = []
    for path in paths:
        if path.is_dir() and not is_run_folder(path):
            inside = [p for p in folder_contents(path) if p.suffix.lower() in RUN_SUFFIXES]
            if not inside:
                raise InputError(path, "holds no runs (.cdf files or Agilent .D folders)")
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
    """Read an ANDI netCDF file or an Agilent `.D` folder."""
    path = Path(path)
    files, contents, checksum = _contents(path)
    if path.is_dir() or contents[0].startswith(agilent_ms.SIGNATURE):
        signals = map(agilent_ms.parse_agilent_ms, contents, files)
        run = assemble_run(path, list(signals))
    elif contents[0].startswith(andi.SIGNATURES):
        run = andi.parse_andi(contents[0], path)
    elif contents[0].startswith(b"PK\x03\x04"):
        raise InputError(path, "is a ZIP archive, not a run: unpack it first")
    else:
        raise InputError(path, "is not an ANDI netCDF or Agilent run; export it as netCDF (AIA)")
    return replace(run, checksum=checksum)
