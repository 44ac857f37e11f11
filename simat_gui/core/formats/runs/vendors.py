"""Vendors' own files that cannot be read, each with the way to export it."""

import re
from collections import Counter
from pathlib import Path

from simat_gui.core.formats.files import folder_contents, read_start

_THERMO_SIGNATURE = b"\x01\xa1" + "Finnigan".encode("utf-16-le")
_SHIMADZU = "Shimadzu GCMSsolution data; export it there as AIA (ANDI netCDF) or mzXML"
_THERMO = "Thermo data; convert it to ANDI netCDF in Xcalibur, or to mzML with ProteoWizard"
_WATERS = "Waters or PerkinElmer data; convert it to netCDF with DataBridge"
_VARIAN = "Varian or Bruker MS Workstation data; convert it there to ANDI netCDF"
_LECO = "LECO ChromaTOF data; export it there as ANDI netCDF"
_MASSHUNTER = (
    "Agilent MassHunter data without a data.ms; translate it to ChemStation's format with Agilent's"
    " GC/MS Translator, or convert it to mzML with ProteoWizard"
)
_OPENLAB = (
    "a run of Agilent OpenLab CDS, whose format is not read; export it there as AIA (ANDI netCDF)"
)
_JCAMP_RUN = (
    "a whole run in JCAMP-DX, a format that is read only for library spectra; export it as ANDI"
    " netCDF or mzML from the program that wrote it"
)
_BY_SUFFIX = {
    ".qgd": _SHIMADZU, ".raw": _THERMO, ".sms": _VARIAN, ".xms": _VARIAN, ".peg": _LECO,
    ".smp": _LECO,
}  # fmt: skip
# A run's spectra are pages or scans in time, where a library's are blocks with a title each.
_JCAMP_SCAN = re.compile(rb"(?im)^[ \t]*##(?:PAGE|\.?SCAN[ _]?NUMBER|\.?RETENTION[ _]?TIME) *=")
_JCAMP_TITLE = re.compile(rb"(?im)^[ \t]*##TITLE *=")
_JCAMP_TRACE = re.compile(rb"(?im)^[ \t]*##DATA[ _]?TYPE *=.*CHROMATOGRA")
_SAMPLED_BYTES = 1 << 16


def vendor_refusal(path: Path) -> str:
    """Why a vendor's file cannot be read, and how to export it; empty for any other file."""
    kind = _of_folder(path) if path.is_dir() else _of_file(path)
    return f"is {kind}" if kind else ""


def _of_folder(path: Path) -> str:
    names = {inside.name.lower() for inside in folder_contents(path)}
    if "acqdata" in names and not names & {"data.ms", "datasim.ms"}:
        return _MASSHUNTER
    if any(name.startswith("_func") for name in names):
        return _WATERS
    return _OPENLAB if path.suffix.lower() in (".rslt", ".sirslt") else ""


def _of_file(path: Path) -> str:
    start, suffix = read_start(path, _SAMPLED_BYTES), path.suffix.lower()
    if start.startswith(_THERMO_SIGNATURE):
        return _THERMO
    if start.startswith(b"PK\x03\x04") and (suffix == ".dx" or b"injection.acmd" in start):
        return _OPENLAB
    titles = len(_JCAMP_TITLE.findall(start))
    if titles and (_JCAMP_TRACE.search(start) or _is_paged(start, titles)):
        return _JCAMP_RUN
    return _BY_SUFFIX.get(suffix, "")


def _is_paged(start: bytes, titles: int) -> bool:
    labels = Counter(label.strip().upper() for label in _JCAMP_SCAN.findall(start))
    return max(labels.values(), default=0) > titles
