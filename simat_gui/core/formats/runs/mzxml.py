"""mzXML runs."""

import re
from pathlib import Path
from typing import BinaryIO
from xml.etree.ElementTree import Element

from simat_gui.core.formats.runs.xml_runs import (
    TANDEM,
    ScanCollector,
    assembled,
    decode_array,
    elements,
    reading,
)
from simat_gui.core.model.runs.run import Run
from simat_gui.core.support.messages import InputError

# An xs:duration. Years and months can only be zero.
_DURATION = re.compile(
    r"P(?:0+Y)?(?:0+M)?(?:([\d.]+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.eE+-]+)S)?)?"
)
_SECONDS = 86_400, 3600, 60, 1


def parse_mzxml(file: BinaryIO, path: Path) -> Run:
    spectra, sim, has_tandem = ScanCollector(), ScanCollector(), False
    for scan in elements(file, path, {"scan"}):
        kind = scan.get("scanType", "").upper()
        if scan.get("msLevel", "1") != "1" or kind in ("MRM", "SRM"):
            has_tandem = True
            continue
        with reading(path, f"scan {scan.get('num', '')}"):
            duration = _DURATION.fullmatch(scan.get("retentionTime", "").strip())
            peaks = scan.find("peaks")
            if duration is None or not any(duration.groups()) or peaks is None:
                raise ValueError("it has no retention time, or no peaks")
            if peaks.get("contentType", peaks.get("pairOrder", "m/z-int")) != "m/z-int":
                raise ValueError("its peaks are not pairs of m/z and intensity")
            parts = zip(duration.groups(), _SECONDS, strict=True)
            time_s = sum(float(part or 0) * seconds for part, seconds in parts)
            dtype = ">f8" if peaks.get("precision") == "64" else ">f4"
            count = int(scan.get("peaksCount") or _unstated_count(peaks))
            # Some writers pad an empty scan with one pair of zeros.
            pairs = decode_array(
                peaks.text if count else "",
                dtype,
                peaks.get("compressionType") == "zlib",
                2 * count,
            )
            (sim if kind == "SIM" else spectra).add(time_s, pairs[::2], pairs[1::2])
    if has_tandem and not (spectra.times_s or sim.times_s):
        raise InputError(path, TANDEM)
    return assembled(path, spectra, sim)


def _unstated_count(peaks: Element) -> int:
    """The number of peaks, from the length of the base64 text."""
    if peaks.get("compressionType") == "zlib":
        raise ValueError("it does not state its number of peaks")
    bits = 6 * len("".join((peaks.text or "").split()).rstrip("="))
    return bits // (2 * int(peaks.get("precision", "32")) or 1)
