"""Small simulated inputs. Peak shapes come from scipy, not from the product."""

import csv
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.stats import exponnorm, norm

from simat_gui.core import Report, Settings, add_runs, quantify
from simat_gui.core.formats.runs.andi import write_andi
from simat_gui.core.formats.runs.scan_layout import assemble_run
from simat_gui.core.model.library.compound import Compound, Library
from simat_gui.core.model.library.spectrum import Spectrum
from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.run import Scans

RATIOS = {100: 1.0, 150: 0.6, 200: 0.3}


def spectrum(peaks):
    return Spectrum(np.array(list(peaks), np.float32), np.array(list(peaks.values()), np.float32))


def compound(name, peaks, rt_min=None, ri=None, **more):
    return Compound(name, spectrum(peaks), rt_min, ri, **more)


def project_of(*compounds, targets=1, **more):
    """The first `targets` compounds are the targets."""
    chosen = tuple(Target(c.name, c.rt_min, c.ri, compound=c) for c in compounds[:targets])
    return Project(Library(compounds), chosen, **more)


def target(name="T", rt_s=300.0, ions=RATIOS, **more):
    return Target(
        name, rt_s / 60, ions=tuple(Ion(float(mz), intensity=i) for mz, i in ions.items()), **more
    )


def with_settings(project, group, **values):
    changed = replace(getattr(project.settings, group), **values)
    return replace(project, settings=replace(project.settings, **{group: changed}))


@dataclass
class Eluting:
    rt_s: float = 300.0
    area: float = 1e6
    ions: tuple = tuple(RATIOS.items())
    sigma_s: float = 0.9
    tail: float = 0.0

    def profile(self, time_s):
        if not self.tail:
            return self.area * norm.pdf(time_s, self.rt_s, self.sigma_s)
        shape = exponnorm(abs(self.tail), scale=self.sigma_s)
        grid = np.linspace(0, 4 * self.sigma_s, 2001)
        mode = grid[shape.pdf(grid).argmax()]
        return self.area * shape.pdf(np.sign(self.tail) * (time_s - self.rt_s) + mode)


def sim_scans(
    peaks, segments=((200, 400, 0.25, (100, 150, 200)),), seed=0, level=500.0, ceiling=8_388_096
):
    """`segments` are (start_s, end_s, interval_s, m/z values)."""
    rng = np.random.default_rng(seed)
    times, counts, mz, intensity = [], [], [], []
    for start_s, end_s, interval_s, ions in segments:
        time_s = np.arange(start_s, end_s, interval_s)
        signal = np.full((len(time_s), len(ions)), level)
        for peak in peaks:
            signal += np.outer(peak.profile(time_s), [dict(peak.ions).get(ion, 0) for ion in ions])
        signal += rng.normal(size=signal.shape) * np.sqrt(2 * signal)
        times.append(time_s)
        counts += [len(ions)] * len(time_s)
        mz.append(np.tile(ions, len(time_s)))
        intensity.append(signal.clip(0, ceiling).round().ravel())
    points = (np.concatenate(values).astype(np.float32) for values in (mz, intensity))
    return Scans(np.concatenate(times), np.cumsum([0, *counts]), *points)


def scans_of(rows, interval_s=1.0):
    """From one {m/z: intensity} a scan."""
    mz, intensity = ([v for row in rows for v in part(row)] for part in (dict.keys, dict.values))
    first = np.cumsum([0, *map(len, rows)])
    return Scans(
        60 + interval_s * np.arange(len(rows)),
        first,
        np.array(mz, np.float32),
        np.array(intensity, np.float32),
    )


def run_of(scans, name="run"):
    return assemble_run(Path(name), [scans])


def write_run(path, peaks=(), **more):
    write_andi(path, sim_scans(peaks, **more), "SIMULATED test run")
    return path


def measured_project(runs, targets=None, settings=None, samples=None, finder=None, **more):
    """Find peaks in runs, each given as its list of eluting peaks. They are named r0, r1 and so on."""
    project = Project(
        targets=tuple(targets or [target()]), settings=Settings(peaks=settings or PeakSettings())
    )
    with TemporaryDirectory() as folder:
        paths = [
            write_run(Path(folder, f"r{n}.cdf"), peaks, seed=n, **more)
            for n, peaks in enumerate(runs)
        ]
        project = add_runs(project, paths, Report())
        if samples:
            pairs = zip(project.runs, samples, strict=True)
            project = project.with_batch(runs=tuple(replace(run, sample=s) for run, s in pairs))
        return quantify(project, Report(), peak_finder=finder)


def measure(runs, targets=None, settings=None, samples=None, finder=None, **more):
    return measured_project(runs, targets, settings, samples, finder, **more).results


def codes(peak):
    return {flag.code for flag in peak.flags}


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def written(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path
