"""The `.ms` signal files in an Agilent `.D` folder.

Read here because rainbow-api bins them onto a dense grid, which loses the m/z centroids and
which ions each scan monitored.
"""

import struct
from pathlib import Path

import numpy as np

from simat_gui.core.model.runs.run import Scans
from simat_gui.core.support.messages import InputError

SIGNATURE = b"\x01\x32\x00\x00"
_FIRST_SCAN_AT = 0x10A  # in 16-bit words, counted from 1
_DIRECTORY_AT = 0x104  # likewise; it follows the last scan
_SCAN_COUNT_AT, _SHORT_COUNT_AT = 0x116, 0x142  # the second overflows at 65,536
_SCAN_HEADER = struct.Struct(">HI6xH4x")  # length in words, time in ms, number of points
_SCAN_FOOTER_BYTES = 10


def parse_agilent_ms(data: bytes, path: Path) -> Scans:
    if not data.startswith(SIGNATURE) or len(data) < _SHORT_COUNT_AT + 2:
        raise InputError(path, "is not an Agilent MS file, or its acquisition did not finish")
    if not data[5:].startswith(b"GC"):
        raise InputError(path, "is an Agilent file, but not from a GC-MS")
    (count,) = struct.unpack_from(">I", data, _SCAN_COUNT_AT)
    count = count or struct.unpack_from("<H", data, _SHORT_COUNT_AT)[0]
    at = max(struct.unpack_from(">H", data, _FIRST_SCAN_AT)[0] * 2 - 2, 0)
    times_ms, counts, chunks = [], [], []
    for scan in range(1, count + 1):
        if (found := _scan_at(data, at)) is None:
            raise InputError(path, "is damaged or only partly copied", f"scan {scan} of {count}")
        time_ms, points, end = found
        times_ms.append(time_ms)
        counts.append(points)
        chunks.append(data[at + _SCAN_HEADER.size : end - _SCAN_FOOTER_BYTES])
        at = end
    directory = struct.unpack_from(">I", data, _DIRECTORY_AT)[0] * 2 - 2
    if _scan_at(data, at) or directory > at:
        cause = f"goes on after the {count:,} scans that it states; its acquisition did not finish"
        raise InputError(path, cause)
    pairs = np.frombuffer(b"".join(chunks), ">u2").reshape(-1, 2)
    # An intensity is a 14-bit mantissa, times 8 to the power of the top two bits.
    intensity = (pairs[:, 1] & 0x3FFF) * np.array([1, 8, 64, 512], np.float32)[pairs[:, 1] >> 14]
    return Scans(
        np.array(times_ms) / 1000,
        np.concatenate([[0], np.cumsum(counts, dtype=np.int64)]),
        (pairs[:, 0] / 20).astype(np.float32),
        intensity.astype(np.float32),
    )


def _scan_at(data: bytes, at: int) -> tuple[int, int, int] | None:
    """The scan's time in ms, its number of points and its end; None if no whole scan starts at `at`."""
    if at + _SCAN_HEADER.size > len(data):
        return None
    words, time_ms, points = _SCAN_HEADER.unpack_from(data, at)
    end = at + _SCAN_HEADER.size + 4 * points + _SCAN_FOOTER_BYTES
    return (time_ms, points, end) if at + 2 * words == end <= len(data) else None
