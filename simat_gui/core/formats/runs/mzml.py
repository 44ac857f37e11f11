"""mzML runs: spectra, or SIM stored only as chromatograms."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO
from xml.etree.ElementTree import Element

import numpy as np

from simat_gui.core.formats.runs.scan_layout import assemble_run
from simat_gui.core.formats.runs.xml_runs import (
    TANDEM,
    ScanCollector,
    assembled,
    decode_array,
    elements,
    reading,
)
from simat_gui.core.model.runs.run import Run, Scans
from simat_gui.core.support.arrays import Floats
from simat_gui.core.support.messages import InputError

# Accessions of the PSI-MS and unit ontologies.
_LEVEL, _START_TIME, _TARGET_MZ = "MS:1000511", "MS:1000016", "MS:1000827"
_MZ, _INTENSITY, _TIME = "MS:1000514", "MS:1000515", "MS:1000595"
_SIM_CHROMATOGRAM, _ZLIB = "MS:1001472", "MS:1000574"
_SIM_SPECTRUM, _WINDOW_LIMITS = "MS:1000582", ("MS:1000501", "MS:1000500")
_TANDEM = {"MS:1001473", "MS:1000583"}  # an SRM chromatogram, and an SRM spectrum
_WIDEST_ION = 1.5  # a scan window no wider than this, in m/z, is a SIM ion
_DTYPES = {"MS:1000521": "<f4", "MS:1000523": "<f8", "MS:1000519": "<i4", "MS:1000522": "<i8"}
_SECONDS = {"UO:0000010": 1, "second": 1, "UO:0000031": 60, "MS:1000038": 60, "minute": 60}
_Parameters = dict[str, Mapping[str, str]]


def parse_mzml(file: BinaryIO, path: Path) -> Run:
    groups: dict[str, _Parameters] = {}
    spectra, sim, traces, has_tic, has_tandem = ScanCollector(), ScanCollector(), [], False, False
    for element in elements(file, path, {"referenceableParamGroup", "spectrum", "chromatogram"}):
        name, found = element.get("id", ""), _parameters(element, groups)
        with reading(path, f"{element.tag} '{name}'"):
            if element.tag == "referenceableParamGroup":
                groups[name] = found
            elif element.tag == "chromatogram" and (
                _SIM_CHROMATOGRAM in found or name.lstrip("- ").startswith("SIM")
            ):
                traces.append(_trace(element, found, groups))
            elif found.keys() & _TANDEM or found.get(_LEVEL, {}).get("value", "1") != "1":
                has_tandem = True
            elif element.tag == "spectrum":
                _add_spectrum(spectra, sim, element, found, groups)
            else:
                has_tic = True
    if not (spectra.times_s or sim.times_s or traces):
        held = "only chromatograms such as the TIC" if has_tic else "no single-stage mass spectra"
        raise InputError(
            path, TANDEM if has_tandem else f"holds {held}; export it with its spectra"
        )
    run = assembled(path, spectra, sim) if spectra.times_s or sim.times_s else Run(path.stem)
    if traces and run.sim is None:
        return replace(
            assemble_run(path, [], stated_sim=_as_scans(traces)), full_scan=run.full_scan
        )
    return run


def _parameters(element: Element, groups: dict[str, _Parameters]) -> _Parameters:
    """An element's cvParams by accession, including those of the groups that it refers to."""
    found: _Parameters = {}
    for reference in element.iter("referenceableParamGroupRef"):
        found |= groups.get(reference.get("ref", ""), {})
    return found | {item.get("accession", ""): item.attrib for item in element.iter("cvParam")}


def _seconds_per_unit(parameter: Mapping[str, str]) -> int:
    factor = _SECONDS.get(parameter.get("unitAccession", "")) or _SECONDS.get(
        parameter.get("unitName", "")
    )
    if factor is None:
        raise ValueError("its time is in neither seconds nor minutes")
    return factor


def _arrays(element: Element, groups: dict[str, _Parameters], *kinds: str) -> list[Floats]:
    arrays = {}
    for array in element.iter("binaryDataArray"):
        found = _parameters(array, groups)
        if kind := next((kind for kind in kinds if kind in found), None):
            if any("numpress" in item.get("name", "").lower() for item in found.values()):
                raise ValueError("it is packed with Numpress; convert it again without")
            if (dtype := next((_DTYPES[key] for key in found if key in _DTYPES), None)) is None:
                raise ValueError("an array does not state its number type")
            length = int(array.get("arrayLength") or element.get("defaultArrayLength", "0"))
            values = decode_array(array.findtext("binary"), dtype, _ZLIB in found, length)
            arrays[kind] = values * _seconds_per_unit(found[kind]) if kind == _TIME else values
    if len(arrays) < len(kinds) and element.get("defaultArrayLength") != "0":
        raise ValueError("one of its two arrays is missing")
    return [arrays.get(kind, np.zeros(0)) for kind in kinds]


def _add_spectrum(
    spectra: ScanCollector,
    sim: ScanCollector,
    element: Element,
    found: _Parameters,
    groups: dict[str, _Parameters],
) -> None:
    if _START_TIME not in found:
        raise ValueError("it has no scan start time")
    time_s = float(found[_START_TIME].get("value", "")) * _seconds_per_unit(found[_START_TIME])
    mz, intensity = _arrays(element, groups, _MZ, _INTENSITY)
    limits = (_parameters(window, groups) for window in element.iter("scanWindow"))
    windows = [
        [float(stated[limit].get("value", "")) for limit in _WINDOW_LIMITS]
        for stated in limits
        if stated.keys() >= set(_WINDOW_LIMITS)
    ]
    if windows and all(0 < high - low <= _WIDEST_ION for low, high in windows):
        # The windows say what was monitored, even where nothing passed the threshold.
        inside = [intensity[(mz >= low) & (mz <= high)].sum() for low, high in windows]
        sim.add(time_s, np.mean(windows, axis=1), np.array(inside))
    else:
        (sim if _SIM_SPECTRUM in found else spectra).add(time_s, mz, intensity)


def _trace(element: Element, found: _Parameters, groups: dict[str, _Parameters]) -> Floats:
    """A SIM chromatogram as rows of time, m/z and intensity."""
    in_name = re.search(r"SIC (?:Q1=)?(\d+(?:\.\d+)?)", element.get("id", ""))
    mz = found.get(_TARGET_MZ, {}).get("value") or (in_name and in_name[1])
    if not mz:
        raise ValueError("it does not state its m/z")
    time_s, intensity = _arrays(element, groups, _TIME, _INTENSITY)
    return np.column_stack([time_s, np.full(len(time_s), float(mz)), intensity])


def _as_scans(traces: list[Floats]) -> Scans:
    """Merge chromatograms, which each have their own times, into scans.

    A scan ends when an ion comes round again, or after a pause.
    """
    points = np.concatenate(traces)
    _, first = np.unique(points[:, :2], axis=0, return_index=True)  # two targets may share an ion
    time_s, mz, intensity = points[first].T
    steps = np.concatenate([np.diff(trace[:, 0]) for trace in traces])
    pause_s = 0.6 * float(np.median(steps)) if len(steps) else 0.0
    starts: list[int] = []
    seen: set[float] = set()
    for index, (ion, gap_s) in enumerate(
        zip(mz.tolist(), np.diff(time_s, prepend=-np.inf).tolist(), strict=True)
    ):
        if ion in seen or not gap_s <= pause_s:
            starts.append(index)
            seen = set()
        seen.add(ion)
    first_point = np.array([*starts, len(mz)])
    with np.errstate(over="ignore"):
        return Scans(
            time_s[first_point[:-1]],
            first_point,
            mz.astype(np.float32),
            intensity.astype(np.float32),
        )
