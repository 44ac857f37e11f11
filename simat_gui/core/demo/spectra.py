"""Invented spectra for the demo: targets, background compounds and FAME markers."""

import csv
from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import Spectrum
from simat_gui.core.model.method.retention import RiTable
from simat_gui.core.retention.calibration import PiecewiseLinear
from simat_gui.resource_files import resource

NOTICE = "SIMULATED for the SIMAT GUI demo; not a reference spectrum"
# An oven ramp of about 10 degrees a minute.
COLUMN = RiTable(
    (6.3, 7.8, 9.25, 10.65, 13.25, 15.6, 17.7, 19.65, 21.4),
    (700.0, 800.0, 900.0, 1000.0, 1200.0, 1400.0, 1600.0, 1800.0, 2000.0),
)
_COMMON_FRAGMENTS = (59, 75, 100, 103, 117, 129, 133, 149, 191, 204, 205, 217, 218)


@dataclass(frozen=True)
class DemoTarget:
    compound: Compound
    role: str


def _compound(name: str, ri: float, peaks: dict[int, float]) -> Compound:
    with_isotopes = np.zeros(max(peaks) + 3)
    for mass, height in peaks.items():
        with_isotopes[mass : mass + 3] += height * np.array([1, 0.0008 * mass, 0.0003 * mass])
    heights = np.rint(999 * with_isotopes / with_isotopes.max())
    masses = np.flatnonzero(heights >= 2)
    spectrum = Spectrum(masses.astype(np.float32), heights[masses].astype(np.float32))
    rt_min = round(PiecewiseLinear(COLUMN).rt_min(ri), 3)
    return Compound(name, spectrum, rt_min, round(ri, 1), comment=NOTICE)


def _silylated(rng: np.random.Generator, top_mass: int) -> dict[int, float]:
    """What any TMS derivative has: m/z 73 and 147, and a scatter of small fragments."""
    peaks = {int(mass): rng.exponential(1.2) for mass in rng.integers(52, top_mass, 18)}
    peaks |= {int(mass): rng.exponential(2.5) for mass in rng.choice(_COMMON_FRAGMENTS, 5)}
    return peaks | {73: rng.uniform(55, 100), 147: rng.uniform(8, 45)}


def demo_targets(rng: np.random.Generator) -> list[DemoTarget]:
    lines = resource("demo_compounds.csv").read_text(encoding="utf-8").splitlines()
    targets = []
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        pairs = (pair.split(":") for pair in row["ions"].split())
        listed = {int(mass): float(height) for mass, height in pairs}
        peaks = _silylated(rng, max(listed)) | listed
        targets.append(DemoTarget(_compound(row["name"], float(row["ri"]), peaks), row["role"]))
    return targets


def background_compounds(rng: np.random.Generator, count: int) -> list[Compound]:
    compounds = []
    for number, ri in enumerate(np.sort(rng.uniform(700, 1980, count)).tolist(), 1):
        top_mass = int(130 + ri / 6)
        peaks = _silylated(rng, top_mass)
        masses = [*rng.integers(70, top_mass, 4), *rng.choice(_COMMON_FRAGMENTS, 2)]
        peaks |= {int(mass): 100 * rng.beta(1, 2) for mass in masses}
        compounds.append(_compound(f"Simulated background {number:03d}", ri, peaks))
    return compounds


def fame_markers() -> list[Compound]:
    markers = []
    for ri in COLUMN.ri[1:]:
        carbons = round(ri / 100)
        parent = 14 * carbons + 46
        peaks = {74: 100.0, 87: 35.0 + 2 * carbons, 55: 22.0, 69: 9.0, 143: 12.0, 101: 7.0}
        peaks |= {parent - 43: 9.0, parent - 31: 8.0, parent: 5.0}
        markers.append(_compound(f"FAME C{carbons}", ri, peaks))
    return markers
