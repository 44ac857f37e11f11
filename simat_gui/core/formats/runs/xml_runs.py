"""What mzML and mzXML share: safe streaming, and base64 arrays with a limit on their size.

pyteomics and pymzml unpack arrays of any size, and neither reads SIM stored as chromatograms
as a run, so the few elements needed are read here.
"""

import base64
import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from simat_gui.core.formats.files import GZIP_SIGNATURE, MAX_POINTS, MAX_RUN_BYTES, read_start
from simat_gui.core.formats.runs.scan_layout import assemble_run
from simat_gui.core.formats.text import as_text, marked_encoding
from simat_gui.core.model.runs.run import Run, Scans
from simat_gui.core.support.arrays import Floats
from simat_gui.core.support.messages import InputError

MAX_ARRAY_LENGTH = 10_000_000
TANDEM = (
    "holds only MRM or other MS/MS data, which this program does not measure; it takes SIM and"
    " full scans"
)
MAX_PACKING = 200  # XML of numbers packs about 5 to 1; far more is not a run


class _Limited(io.RawIOBase):
    """A gzip stream that stops with an error once it has unpacked more than `limit` bytes."""

    def __init__(self, stream: gzip.GzipFile, limit: int, path: Path) -> None:
        self._stream, self._limit, self._path = stream, limit, path

    def readinto(self, buffer: Any) -> int:
        if self._stream.tell() > self._limit:
            raise InputError(
                self._path,
                f"unpacks to over {self._limit >> 20:,} MB, which is the limit for its size",
            )
        return self._stream.readinto(buffer)


class _Mended(io.RawIOBase):
    """A stream with its invalid UTF-8 replaced.

    Converters write a Windows path in its code page, into a file that says that it is UTF-8.
    """

    def __init__(self, stream: BinaryIO | _Limited) -> None:
        self._stream, self._decoder = stream, codecs.getincrementaldecoder("utf-8")("replace")

    def read(self, size: int = -1) -> bytes:
        data = self._stream.read(size) or b""
        return self._decoder.decode(data, final=not data).encode()


def _is_utf_8(path: Path) -> bool:
    start = read_start(path)
    declared = re.search(r"""<\?xml[^>]*encoding=["']([\w-]+)""", as_text(start)[:200])
    return not marked_encoding(start) and (not declared or declared[1].lower() in ("utf-8", "utf8"))


def elements(file: BinaryIO, path: Path, tags: set[str]) -> Iterator[Element]:
    """Each element with one of these tags, without namespaces; it is emptied afterwards."""
    stream: BinaryIO | _Limited = file
    if read_start(path).startswith(GZIP_SIGNATURE):
        limit = min(MAX_RUN_BYTES, max(MAX_PACKING * path.stat().st_size, 16 << 20))
        stream = _Limited(gzip.GzipFile(fileobj=file), limit, path)
    try:
        for _, element in iterparse(_Mended(stream) if _is_utf_8(path) else stream):
            element.tag = element.tag.rpartition("}")[2]
            if element.tag in tags:
                yield element
                element.clear()
    except DefusedXmlException as error:
        raise InputError(
            path, "declares XML entities, which no run needs; they are not expanded"
        ) from error
    except ParseError as error:
        raise InputError(
            path, "is damaged or only partly copied", f"line {error.position[0]}"
        ) from error
    except (EOFError, OSError, zlib.error, LookupError, ValueError) as error:
        raise InputError(path, f"is damaged or only partly copied ({error})") from error


@contextmanager
def reading(path: Path, place: str) -> Iterator[None]:
    """Turn the errors of parsing into an `InputError` that names the place."""
    try:
        yield
    except (ValueError, zlib.error) as error:
        raise InputError(path, str(error), place) from error


def decode_array(text: str | None, dtype: str, packed: bool, length: int) -> Floats:
    if not 0 <= length <= MAX_ARRAY_LENGTH:
        raise ValueError(f"it states {length:,} values; the limit is {MAX_ARRAY_LENGTH:,}")
    data = base64.b64decode("".join((text or "").split()), validate=True)
    size = length * np.dtype(dtype).itemsize
    if packed and data:
        unpacker = zlib.decompressobj()
        data = unpacker.decompress(data, size + 1)
        if len(data) == size and not unpacker.eof:
            raise ValueError("its packed array is cut short")
    if len(data) != size:
        raise ValueError(f"its array does not hold the {length:,} values that it states")
    with np.errstate(invalid="ignore"):
        return np.frombuffer(data, dtype).astype(float)


class ScanCollector:
    def __init__(self) -> None:
        self.times_s: list[float] = []
        self._first_point = [0]
        self._mz, self._intensity = bytearray(), bytearray()  # they grow without a second copy

    def add(self, time_s: float, mz: Floats, intensity: Floats) -> None:
        self._first_point.append(self._first_point[-1] + len(mz))
        if len(mz) != len(intensity):
            raise ValueError("its m/z and intensity arrays differ in length")
        if self._first_point[-1] > MAX_POINTS:
            raise ValueError(f"the run has over {MAX_POINTS:,} points, which is the limit")
        self.times_s.append(time_s)
        with np.errstate(over="ignore"):  # what overflows is refused as invalid later
            self._mz += mz.astype(np.float32).tobytes()
            self._intensity += intensity.astype(np.float32).tobytes()

    def scans(self) -> Scans:
        mz, intensity = (np.frombuffer(part, np.float32) for part in (self._mz, self._intensity))
        return Scans(np.array(self.times_s), np.array(self._first_point), mz, intensity)


def assembled(path: Path, unstated: ScanCollector, sim: ScanCollector) -> Run:
    signals = [unstated.scans()] if unstated.times_s or not sim.times_s else []
    return assemble_run(path, signals, stated_sim=sim.scans() if sim.times_s else None)
