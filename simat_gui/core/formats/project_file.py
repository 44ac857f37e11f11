"""Project and method files: a ZIP archive of one JSON document and the arrays that it points into."""

import math
import os
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from mmap import mmap
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import numpy as np

from simat_gui import __version__
from simat_gui.core.formats.format_1 import Document1
from simat_gui.core.formats.format_2 import with_present_fingerprints
from simat_gui.core.formats.project_file_design import as_designed_before_format_3
from simat_gui.core.formats.project_limits import require_sane_counts, require_sane_size
from simat_gui.core.formats.writing import behind_link, replacing
from simat_gui.core.model.batch import Batch
from simat_gui.core.model.library.compound import Library
from simat_gui.core.model.method.method import Method
from simat_gui.core.model.project import AuditEntry, Project
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.support import paging
from simat_gui.core.support.messages import InputError
from simat_gui.core.support.work import in_portions

FORMAT_VERSION = 3
METHOD_SUFFIX = ".simatm"
_HEADER, _DOCUMENT, _ARRAYS = "format.json", "project.json", "arrays.bin"
_PROJECT, _METHOD = "simat-project", "simat-method"
T = TypeVar("T")
_MOST_HEADER_BYTES = 10_000
_DTYPES = ("<f4", "<f8", "<i4", "<i8")
_DTYPE_NAMES = {np.dtype(name): name for name in _DTYPES}


@dataclass(frozen=True)
class _Header:
    format: str
    version: int
    written_by: str = ""
    # A command wrote it and nobody has edited it, so it may be overwritten.
    by_command: bool = False
    # A copy of the document's, which can be read without the whole document.
    original_path: str = ""


@dataclass(frozen=True)
class Document:
    project: Project
    audit: tuple[AuditEntry, ...] = ()
    original_path: str = ""  # in a recovery copy: where the project is normally saved
    # In a recovery copy: that file's modification time and size when it was opened.
    original_stamp: tuple[int, int] | None = None


class _ArrayPacker:
    """Collects the arrays, and writes each into the JSON as [dtype, shape, offset]."""

    def __init__(self) -> None:
        self.arrays: list[np.ndarray[Any, Any]] = []
        self._size = 0

    def __call__(self, value: Any) -> Any:
        if isinstance(value, np.ndarray) and (name := _DTYPE_NAMES.get(value.dtype)):
            self.arrays.append(value)
            self._size += value.nbytes
            return name, value.shape, self._size - value.nbytes
        if isinstance(value, np.generic):
            return value.item()
        raise NotImplementedError(f"cannot save {type(value)}")


def write_project(path: Path, document: Document, by_command: bool = False) -> None:
    folder = behind_link(path).absolute().parent
    runs = tuple(replace(run, path=_relative(run.path, folder)) for run in document.project.runs)
    _write(
        path,
        _PROJECT,
        replace(document, project=document.project.with_batch(runs=runs)),
        by_command,
    )


def write_method(path: Path, method: Method, by_command: bool = False) -> None:
    _write(path, _METHOD, Document(Project(method=method)), by_command)


def _write(path: Path, kind: str, document: Document, by_command: bool = False) -> None:
    packer = _ArrayPacker()
    with (
        replacing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, True, 1) as archive,
    ):
        header = _Header(kind, FORMAT_VERSION, __version__, by_command, document.original_path)
        archive.writestr(_HEADER, msgspec.json.encode(header), zipfile.ZIP_STORED)
        with archive.open(_DOCUMENT, "w", force_zip64=True) as text:
            for piece in _pieces(document, packer):
                text.write(piece)
        with archive.open(zipfile.ZipInfo(_ARRAYS), "w", force_zip64=True) as arrays:
            for portion in in_portions(packer.arrays, 512):
                arrays.write(b"".join([array.tobytes() for array in portion]))
                paging.give_back(portion)


def _pieces(value: Any, packer: _ArrayPacker) -> Iterator[bytes]:
    """The JSON in pieces. All at once, a large batch's would take as much memory as its peaks."""
    if isinstance(value, Document | Project | Batch | Results | Library):
        for position, field in enumerate(fields(value)):
            yield f'{"," if position else "{"}"{field.name}":'.encode()
            yield from _pieces(getattr(value, field.name), packer)
        yield b"}"
    elif isinstance(value, tuple) and value:
        for position, portion in enumerate(in_portions(value, 500)):
            yield (b"," if position else b"[") + msgspec.json.encode(portion, enc_hook=packer)[1:-1]
        yield b"]"
    else:
        yield msgspec.json.encode(value, enc_hook=packer)


def _relative(path: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return path


def read_project(path: Path) -> Document:
    kind, document = _read(path)
    if kind == _METHOD:
        raise InputError(path, "is a method, not a project; open it as a method, or give --method")
    folder = behind_link(path).absolute().parent
    runs = tuple(replace(r, path=os.path.normpath(folder / r.path)) for r in document.project.runs)
    return replace(document, project=document.project.with_batch(runs=runs))


def _header_of(path: Path) -> _Header:
    """The file's header; an empty one if the file cannot be read."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open(_HEADER) as header:
            return msgspec.json.decode(header.read(_MOST_HEADER_BYTES), type=_Header)
    except (OSError, zipfile.BadZipFile, KeyError, RuntimeError, ValueError, zlib.error):
        return _Header("", 0)


def is_as_a_command_left_it(path: Path) -> bool:
    return _header_of(path).by_command


def original_path_of(recovery_copy: Path) -> str:
    return _header_of(recovery_copy).original_path


def read_method_holder(path: Path) -> Project:
    """Read a project, or a method file as a project without runs."""
    return _read(path)[1].project


def _read(path: Path) -> tuple[str, Document]:
    try:
        with zipfile.ZipFile(path) as archive:
            require_sane_size(path, archive)
            header = msgspec.json.decode(archive.read(_HEADER), type=_Header)
            if header.version > FORMAT_VERSION:
                cause = f"was saved by the newer SIMAT GUI {header.written_by}; update to open it"
                raise InputError(path, cause)
            stored = archive.read(_DOCUMENT), _arrays_of(archive)
            if header.version == 1:
                old = _decode(Document1, *stored)
                document = Document(old.migrated(), old.audit, old.original_path)
            else:
                document = _decode(Document, *stored)
            require_sane_counts(path, document.project)
            if header.version < 3:
                project = as_designed_before_format_3(document.project)
                project = with_present_fingerprints(project, stored[0], header.written_by)
                document = replace(document, project=project)
            return header.format, document
    except MemoryError as error:
        raise InputError(path, "needs more memory than this computer has free") from error
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror or error}") from error
    except (
        zipfile.BadZipFile, zlib.error, msgspec.DecodeError, EOFError, KeyError, RuntimeError,
        ValueError,
    ) as error:  # fmt: skip
        raise InputError(path, f"is not a SIMAT project, or is damaged ({error})") from error


def _arrays_of(archive: zipfile.ZipFile) -> bytes | mmap:
    if archive.getinfo(_ARRAYS).file_size > paging.WORTH_A_FILE_BYTES:
        with archive.open(_ARRAYS) as stored:
            if pages := paging.paged(iter(lambda: stored.read(1 << 20), b"")):
                return pages
    return archive.read(_ARRAYS)


def _decode(layout: type[T], text: bytes, arrays: bytes | mmap) -> T:
    def unpack(kind: type, stored: Any) -> Any:
        dtype, shape, offset = stored
        if dtype not in _DTYPES or min(offset, *shape) < 0:
            raise ValueError("invalid array")
        if offset + math.prod(shape) * np.dtype(dtype).itemsize > len(arrays):
            raise ValueError("an array is cut short")
        return np.ndarray(shape, dtype, arrays, offset)

    return msgspec.json.decode(text, type=layout, dec_hook=unpack)
