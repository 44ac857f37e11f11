"""Large simulated inputs."""

import os
from dataclasses import replace

import numpy as np
from msgspec import structs

from simat_gui.core import write_library
from simat_gui.core.demo import spectra
from simat_gui.core.formats.runs.andi import write_andi
from simat_gui.core.model.freshness import with_current_results
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.runs.run import Scans

_TITLE = "SIMULATED benchmark run"


def big_library(path, count):
    few = spectra.background_compounds(np.random.default_rng(0), 1000)
    indices = np.random.default_rng(1).uniform(700, 3000, count).round(1).tolist()
    compounds = (
        replace(few[n % 1000], name=f"Simulated {n}", ri=ri, rt_min=round(ri / 100, 3))
        for n, ri in enumerate(indices)
    )
    write_library(path, compounds)
    return path


def sim_batch(folder, runs):
    """60 targets in a crowded matrix: 30 segments of 24 ions, 1.4 MB a run. 24 runs differ."""
    rng = np.random.default_rng(0)
    time_s = (300 + 0.21 * np.arange(7200)).reshape(30, -1)
    mz = np.sort([rng.choice(np.arange(60, 400), 24, replace=False) for _ in time_s])
    # For each segment: two targets, then the matrix.
    apex_s = time_s[:, :1] + np.hstack(
        [rng.normal([15, 35], 2, (30, 2)), rng.uniform(0, 50, (30, 20))]
    )
    heights = rng.lognormal(6.5, 1.3, (30, 22, 24)) * (rng.random((30, 22, 24)) < 0.4)
    heights[:, :2], lines = 0, []
    for segment, k in np.ndindex(30, 2):
        ions, shares = rng.choice(24, 4, replace=False), np.r_[1, rng.uniform(0.2, 1, 3)]
        heights[segment, k, ions] = 2000 * shares
        peaks = " ".join(
            f"({m} {999 * s:.0f})" for m, s in zip(mz[segment, ions], shares, strict=True)
        )
        lines.append(
            f"NAME: T{len(lines)}\nRT: {apex_s[segment, k] / 60:.3f}\nNUM PEAKS: 4\n{peaks}\n"
        )
    (folder / "runs").mkdir(parents=True)
    (folder / "targets.msl").write_text("\n".join(lines))
    for n in range(runs):
        path = folder / "runs" / f"{n}.cdf"
        if n >= 24:
            os.link(path.with_stem(str(n % 24)), path)
            continue
        amounts = np.r_[[(0, 0.5, 1, 2, 4, 8, 16, 64)[n % 8]] * 2, np.ones(20)]
        profiles = np.exp(-0.5 * ((time_s[..., None] - apex_s[:, None] - rng.normal()) / 0.8) ** 2)
        signal = rng.poisson(300 + profiles * amounts @ heights).astype(np.float32)
        masses = np.broadcast_to(mz[:, None], signal.shape).astype(np.float32)
        write_andi(
            path,
            Scans(time_s.ravel(), 24 * np.arange(7201), masses.ravel(), signal.ravel()),
            _TITLE,
        )
    return folder / "runs", folder / "targets.msl"


def tof_run(path, compounds, scans):
    """Every mass from 50 to 599 in each scan, over 25 minutes: 4.4 kB a scan."""
    rng, masses = np.random.default_rng(0), np.arange(50, 600)
    time_s = np.linspace(360, 1860, scans)
    signal = 100 * rng.random((scans, len(masses)), np.float32)
    for compound in compounds:
        near = np.abs(time_s - 60 * compound.rt_min) < 6
        profile = 1e5 * np.exp(-0.5 * (time_s[near] - 60 * compound.rt_min) ** 2)
        signal[near] += np.outer(profile, compound.spectrum.at(masses))
    mz = np.tile(masses.astype(np.float32), scans)
    write_andi(path, Scans(time_s, len(masses) * np.arange(scans + 1), mz, signal.ravel()), _TITLE)
    return path


def enlarged(project, runs, targets):
    """The demo's peaks, repeated under new names."""
    entries = [(f"run {n}", project.runs[n % len(project.runs)]) for n in range(runs)]
    wanted = [(f"target {n}", project.targets[n % len(project.targets)]) for n in range(targets)]
    times = {time.target: time for time in project.results.times}
    peaks = (
        structs.replace(project.results.peak(r.name, t.name), run=run, target=name)
        for run, r in entries
        for name, t in wanted
    )
    large = replace(
        project,
        runs=tuple(replace(entry, name=name, checksum=name) for name, entry in entries),
        targets=tuple(replace(target, name=name, internal_standard="") for name, target in wanted),
        results=Results(
            tuple(peaks), tuple(replace(times[t.name], target=name) for name, t in wanted)
        ),
    )
    return with_current_results(large)
