"""ANDI-MS netCDF runs."""

import io
import threading
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from simat_gui.core.formats.files import MAX_POINTS, write_bytes
from simat_gui.core.formats.scan_layout import assemble_run
from simat_gui.core.model.arrays import Floats
from simat_gui.core.model.messages import InputError
from simat_gui.core.model.run import Run, Scans, gather_points

_CLASSIC = (b"CDF\x01", b"CDF\x02")
SIGNATURES = (*_CLASSIC, b"\x89HDF")
_VARIABLES = (
    "scan_acquisition_time",
    "scan_index",
    "point_count",
    "mass_values",
    "intensity_values",
    "ordinate_values",
)
_NETCDF4_LOCK = threading.Lock()  # the C library is not thread-safe


@dataclass(frozen=True)
class _Variable:
    stored: np.ndarray[Any, Any]
    scale: Any
    offset: Any
    units: str

    @classmethod
    def of(cls, variable: Any) -> "_Variable":
        return cls(
            np.asarray(variable[:]),
            getattr(variable, "scale_factor", 1),
            getattr(variable, "add_offset", 0),
            _text(getattr(variable, "units", "")),
        )

    def scaled(self, dtype: type[np.floating[Any]]) -> Floats:
        scale, offset = float(self.scale) or 1.0, float(self.offset)
        with np.errstate(all="ignore"):  # what overflows is refused as invalid later
            if scale == 1 and offset == 0:
                return self.stored.astype(dtype)
            return np.asarray(self.stored.astype(float) * scale + offset, dtype)


def _text(value: Any) -> str:
    return (value.decode("latin-1") if isinstance(value, bytes) else str(value)).strip("\0 ")


def parse_andi(data: bytes, path: Path) -> Run:
    try:
        load = _load_classic if data.startswith(_CLASSIC) else _load_hdf5
        variables, title, kind = load(data, path)
        scans = _scans(variables, kind, path)
    except InputError:
        raise
    except Exception as error:  # on a damaged file the netCDF readers raise nearly anything
        raise InputError(path, "is damaged or only partly copied: copy it again") from error
    return assemble_run(path, [scans], simulated=title.startswith("SIMULATED"))


def _contents(file: Any) -> tuple[dict[str, _Variable], str, str]:
    variables = {n: _Variable.of(file.variables[n]) for n in _VARIABLES if n in file.variables}
    title, kind = (_text(getattr(file, n, "")) for n in ("experiment_title", "experiment_type"))
    return variables, title, kind


def _load_classic(data: bytes, path: Path) -> tuple[dict[str, _Variable], str, str]:
    # scipy raises on a truncated file, where netCDF4 would return zeros.
    from scipy.io import netcdf_file

    with netcdf_file(io.BytesIO(data), mmap=False) as file:
        return _contents(file)


def _load_hdf5(data: bytes, path: Path) -> tuple[dict[str, _Variable], str, str]:
    with warnings.catch_warnings(action="ignore"):
        import netCDF4

    with _NETCDF4_LOCK, netCDF4.Dataset("run", memory=data) as file:
        if any(variable.size > MAX_POINTS for variable in file.variables.values()):
            raise InputError(path, f"has more than {MAX_POINTS:,} points, which is the limit")
        file.set_auto_maskandscale(False)
        return _contents(file)


def _scans(variables: dict[str, _Variable], kind: str, path: Path) -> Scans:
    if "library" in kind.lower():
        raise InputError(path, "is a spectral library, not a run")
    if "ordinate_values" in variables and "mass_values" not in variables:
        raise InputError(path, "holds only a chromatogram (TIC); export it with its mass spectra")
    for name in ("scan_acquisition_time", "scan_index", "mass_values", "intensity_values"):
        if name not in variables:
            raise InputError(path, f"is not an ANDI-MS run: it has no {name}")
    mz = variables["mass_values"].scaled(np.float32)
    intensity = variables["intensity_values"].scaled(np.float32)
    time_s = variables["scan_acquisition_time"].scaled(np.float64)
    if variables["scan_acquisition_time"].units.lower().startswith("min"):
        time_s = time_s * 60
    starts = variables["scan_index"].stored.astype(np.int64)
    if "point_count" in variables:
        counts = variables["point_count"].stored.astype(np.int64)
    else:
        counts = np.diff(starts, append=len(mz))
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
