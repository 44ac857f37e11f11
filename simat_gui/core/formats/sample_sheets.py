"""Sample sheets: which run is what."""

from pathlib import Path, PureWindowsPath

from simat_gui.core.formats import sheets
from simat_gui.core.formats.runs import RUN_SUFFIXES
from simat_gui.core.model.library import name_key
from simat_gui.core.model.messages import InputError, Note
from simat_gui.core.model.run import Sample, SampleType

HEADERS = {
    "file": "(data|cdf|raw)?file(name)?|run(name)?",
    "type": "(sample)?type",
    "day": "(measurement)?day",
}
_TYPES: dict[str, SampleType] = {
    "": "sample", "sample": "sample", "unknown": "sample",
    "blank": "blank",
    "standard": "standard", "std": "standard", "cal": "standard", "calibration": "standard",
    "qc": "qc", "qualitycontrol": "qc",
    "ladder": "ladder",
}  # fmt: skip


def _sample_type(text: str) -> SampleType:
    if name_key(text) not in _TYPES:
        raise ValueError(f"'{text}' must be blank, standard, QC, sample or ladder")
    return _TYPES[name_key(text)]


def read_samples(path: Path, notes: list[Note]) -> dict[str, Sample]:
    """Each run's sample, by the file as listed but without its extension."""
    sheet = sheets.find_sheet(sheets.read_grids(path, notes), path, HEADERS, "file")
    if sheet is None:
        raise InputError(path, "no column is headed File or Run", "header")
    samples = {}
    for row in sheet.rows():
        file = PureWindowsPath(row.text("file"))  # understands both kinds of slash
        if not file.name:
            raise row.error("the file is missing", "file")
        name = (file.with_suffix("") if file.suffix.lower() in RUN_SUFFIXES else file).as_posix()
        if name in samples:
            raise row.error(f"'{name}' is listed twice", "file")
        samples[name] = Sample(row.value("type", _sample_type), row.text("day"))
    return samples
