"""Refuse a project file that is larger than any real one, before it uses up memory or time."""

import zipfile
from pathlib import Path

from simat_gui.core.model.project import Project
from simat_gui.core.support.messages import InputError

MAX_UNPACKED_BYTES = 8 << 30
# A real project unpacks to about ten times its size. Only a small one may compress better.
_MOST_EXPANSION, _SMALL_BYTES = 50, 32 << 20
_MOST_LABELLED_ATOMS = 1000  # far more than any ion that a quadrupole can record has
_MOST_IONS = 1000


def require_sane_size(path: Path, archive: zipfile.ZipFile) -> None:
    unpacked = sum(item.file_size for item in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(path, f"unpacks to over {MAX_UNPACKED_BYTES >> 30} GB, the limit")
    if unpacked > max(_MOST_EXPANSION * path.stat().st_size, _SMALL_BYTES):
        cause = f"unpacks to {unpacked >> 20:,} MB, which is over {_MOST_EXPANSION} times its size"
        raise InputError(path, f"{cause}; no real project does, so it is damaged")


def require_sane_counts(path: Path, project: Project) -> None:
    for target in project.targets:
        for count, most, what in (
            (target.labelled_atoms, _MOST_LABELLED_ATOMS, "labelled atoms"),
            (max(target.ion_count or 0, len(target.ions)), _MOST_IONS, "ions"),
        ):
            if not 0 <= count <= most:
                cause = f"it has {count:,} {what}, and the limit is {most:,}"
                raise InputError(path, cause, f"target '{target.name[:60]}'")
