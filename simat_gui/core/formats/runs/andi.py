"""ANDI-MS netCDF runs."""

import io
import threading
import warnings
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from simat_gui.core.formats.files import MAX_POINTS
from simat_gui.core.formats.runs.acquisition import time_of
from simat_gui.core.formats.runs.scan_layout import assemble_run
from simat_gui.core.formats.writing import write_bytes
from simat_gui.core.model.runs.run import Run, Scans, gather_points
from simat_gui.core.model.runs.sample import Acquisition
from simat_gui.core.support.messages import InputError

_CLASSIC = (b"CDF\x01", b"CDF\x02")
SIGNATURES = (*_CLASSIC, b"\x89HDF")
_VARIABLES = {
    "scan_acquisition_time": np.float64,
    "scan_index": np.int64,
    "point_count": np.int64,
    "mass_values": np.float32,
    "intensity_values": np.float32,
    "ordinate_values": np.float32,
    "total_intensity": np.float32,
}
_VALUES_AT_ONCE = 2_000_000
_MAPPED_FROM_BYTES = 32 << 20
_NETCDF4_LOCK = threading.Lock()  # the C library is not thread-safe


@dataclass
class _Contents:
    """A netCDF file's variables.

    They are read in slices, so a large run is never in memory twice.
    """

    path: Path
    values: dict[str, np.ndarray[Any, Any]] = field(default_factory=dict)
    title: str = ""
    kind: str = ""
    in_minutes: bool = False
    acquired: Acquisition = field(default_factory=Acquisition)

    def take_all(self, file: Any) -> None:
        for start in count(0, _VALUES_AT_ONCE):
            if not self.take_slice(file, start):
                return

    def take_slice(self, file: Any, start: int) -> bool:
        """Read one slice of each variable, and return whether there is more."""
        self.title, self.kind = (_text(file, f"experiment_{name}") for name in ("title", "type"))
        self.acquired = Acquisition(
            _text(file, "sample_name") or self.title,
            _text(file, "sample_type"),
            injected=time_of(_text(file, "experiment_date_time_stamp")),
        )
        for name in _VARIABLES.keys() & file.variables.keys():
            variable = file.variables[name]
            (length,) = variable.shape
            if length > MAX_POINTS:
                raise InputError(
                    self.path, f"has more than {MAX_POINTS:,} points, which is the limit"
                )
            if not start:
                self.values[name] = np.empty(length, _VARIABLES[name])
            if name == "scan_acquisition_time":
                self.in_minutes = _text(variable, "units").lower().startswith("min")
            part = slice(start, start + _VALUES_AT_ONCE)
            with np.errstate(all="ignore"):  # what overflows is refused as invalid later
                self.values[name][part] = _scaled(variable, part)
        return any(len(values) > start + _VALUES_AT_ONCE for values in self.values.values())


def _scaled(variable: Any, part: slice) -> Any:
    scale = float(getattr(variable, "scale_factor", 1)) or 1.0
    offset = float(getattr(variable, "add_offset", 0))
    if (scale, offset) == (1, 0):
        return variable[part]
    return variable[part].astype(float) * scale + offset


def _text(owner: Any, attribute: str) -> str:
    value = getattr(owner, attribute, "")
    return (value.decode("latin-1") if isinstance(value, bytes) else str(value)).strip("\0 ")


def parse_andi(file: BinaryIO, path: Path) -> Run:
    contents = _Contents(path)
    try:
        load = _load_classic if file.read(4) in _CLASSIC else _load_hdf5
        load(file, contents)
        scans = _scans(contents)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # on a damaged file the netCDF readers raise nearly anything
        raise InputError(path, "is damaged or only partly copied: copy it again") from error
    run = assemble_run(path, [scans], simulated=contents.title.startswith("SIMULATED"))
    return replace(run, acquired=contents.acquired)


def _load_classic(file: BinaryIO, contents: _Contents) -> None:
    # scipy raises on a truncated file, where netCDF4 would return zeros.
    from scipy.io import netcdf_file

    if file.seek(0, io.SEEK_END) < _MAPPED_FROM_BYTES:
        file.seek(0)
        with netcdf_file(io.BytesIO(file.read()), mmap=False) as whole:
            return contents.take_all(whole)
    for start in count(0, _VALUES_AT_ONCE):
        # Mapping the file anew for each slice frees the memory of the last one.
        with contents.path.open("rb") as handle, netcdf_file(handle, mmap=True) as mapped:
            if not contents.take_slice(mapped, start):
                return


def _load_hdf5(file: BinaryIO, contents: _Contents) -> None:
    with warnings.catch_warnings(action="ignore"):
        import netCDF4

    file.seek(0)
    with _NETCDF4_LOCK, netCDF4.Dataset("run", memory=file.read()) as dataset:
        dataset.set_auto_maskandscale(False)
        contents.take_all(dataset)


def _scans(contents: _Contents) -> Scans:
    path, variables = contents.path, contents.values
    if "library" in contents.kind.lower():
        raise InputError(path, "is a spectral library, not a run")
    has_chromatogram = variables.keys() & {"ordinate_values", "total_intensity"}
    if has_chromatogram and not len(variables.get("mass_values", ())):
        raise InputError(path, "holds only a chromatogram (TIC); export it with its mass spectra")
    for name in ("scan_acquisition_time", "scan_index", "mass_values", "intensity_values"):
        if name not in variables:
            raise InputError(path, f"is not an ANDI-MS run: it has no {name}")
    mz, intensity = variables["mass_values"], variables["intensity_values"]
    time_s = variables["scan_acquisition_time"] * (60 if contents.in_minutes else 1)
    starts = variables["scan_index"]
    counts = variables.get("point_count", np.diff(starts, append=len(mz)))
    if len(mz) != len(intensity) or not len(starts) == len(counts) == len(time_s):
        raise InputError(path, "is damaged: its arrays differ in length")
    outside = (counts < 0) | ((counts > 0) & ((starts < 0) | (starts + counts > len(mz))))
    if outside.any() or counts.sum() > len(mz):
        place = f"scan {outside.argmax() + 1}"
        raise InputError(path, "is damaged: the scan's points lie outside the data", place)
    first_point = np.concatenate([[0], np.cumsum(counts)])
    if first_point[-1] == len(mz) and np.array_equal(first_point[:-1], starts):
        return Scans(time_s, first_point, mz, intensity)
    points, first_point = gather_points(starts, counts)
    return Scans(time_s, first_point, mz[points], intensity[points])


def write_andi(path: Path, scans: Scans, title: str) -> None:
    from scipy.io import netcdf_file

    columns = {
        "scan_acquisition_time": ("d", "scan_number", scans.time_s),
        "total_intensity": ("d", "scan_number", scans.tic()),
        "scan_index": ("i", "scan_number", scans.first_point[:-1]),
        "point_count": ("i", "scan_number", np.diff(scans.first_point)),
        "mass_values": ("f", "point_number", scans.mz),
        "intensity_values": ("f", "point_number", scans.intensity),
    }
    buffer = io.BytesIO()
    file: Any = netcdf_file(buffer, "w")
    file.ms_template_revision = "1.0.1"
    file.experiment_type = "Centroided Mass Spectrum"
    file.experiment_title = title
    file.createDimension("scan_number", len(scans.time_s))
    file.createDimension("point_number", len(scans.mz))
    for name, (kind, dimension, values) in columns.items():
        file.createVariable(name, kind, (dimension,))[:] = values
    file.flush()
    data = buffer.getvalue()
    file.close()
    write_bytes(path, data)
