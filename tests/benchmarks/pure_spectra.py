"""Projection against orthogonal signal deconvolution, on a real run and on simulated overlaps.

Run it as `python -m tests.benchmarks.pure_spectra FOLDER`, with the folder of the tissue run.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.stats import norm

from simat_gui import core
from simat_gui.core.model.library.compound import Library
from simat_gui.core.model.runs.run import Scans
from simat_gui.core.profiling.deconvolution import resolve
from simat_gui.core.profiling.pure_spectra import EXTRACTIONS
from simat_gui.core.profiling.scan_matrix import ScanMatrix
from simat_gui.core.profiling.similarity import dot_product
from tests.builders import rows_of, with_settings

MASSES, TIME_S, APEX_S, WIDTH_S = np.arange(451), np.arange(0, 40, 0.35), 20.0, 2.4
PAIRS, BASELINE, SURE = 100, 50, 0.92


def overlap(own, other, apart, heights, rng):
    """Two Gaussian peaks that are `apart` widths apart, with counting noise."""
    signal = np.full((len(TIME_S), len(MASSES)), float(BASELINE))
    times_s = APEX_S, APEX_S + rng.choice((-1, 1)) * apart * WIDTH_S
    for spectrum, at_s, height in zip((own, other), times_s, heights, strict=True):
        shape = norm.pdf(TIME_S, at_s, WIDTH_S / 2.355)
        signal += height * np.outer(shape / shape.max(), spectrum / spectrum.max())
    counts = rng.poisson(signal[:, 50:]).astype(np.float32)
    mz = np.tile(MASSES[50:], len(TIME_S)).astype(np.float32)
    first = np.arange(len(TIME_S) + 1) * counts.shape[1]
    return ScanMatrix(Scans(TIME_S, first, mz, counts.ravel()), 2.0)


def on_overlaps(compounds):
    spectra = [one.spectrum.at(MASSES) * (MASSES >= 50) for one in compounds]
    for apart, times_taller in ((2, 0), (1, 1), (1, 5), (0.5, 1), (0.5, 5)):
        rng, matches = np.random.default_rng(0), {name: [] for name in EXTRACTIONS}
        for _ in range(PAIRS):
            own, other = (spectra[n] for n in rng.choice(len(spectra), 2, replace=False))
            matrix = overlap(own, other, apart, (2e4, 2e4 * times_taller), rng)
            for name, extract in EXTRACTIONS.items():
                found = resolve(matrix, own, int(TIME_S.searchsorted(APEX_S)), extract)
                is_own = found and abs(found.rt_s - APEX_S) < WIDTH_S / 4
                matches[name].append(dot_product(found.spectrum, own) if is_own else 0)
        for name, own in matches.items():
            print(
                f"{apart} widths from a neighbour {times_taller} times as tall, {name}:"
                f" median match {np.median(own):.3f}, {sum(m >= SURE for m in own)} of {PAIRS} sure"
            )


def on_tissue(project, known):
    compounds = project.library.compounds
    order = np.random.default_rng(0).permutation(len(compounds))
    shuffled = [
        replace(one, rt_min=compounds[n].rt_min) for one, n in zip(compounds, order, strict=True)
    ]
    for name in EXTRACTIONS:
        chosen = with_settings(project, "profile", pure_spectrum=name)
        hits, false_hits = (
            [hit for hit in core.profile(one, core.Report()).profile.hits if hit.compound]
            for one in (chosen, replace(chosen, library=Library(tuple(shuffled))))
        )
        scores = [
            hit.score
            for hit in hits
            if hit.name in known and hit.rt_min and abs(hit.rt_min - known[hit.name]) <= 0.04
        ]
        found, false = (sum(hit.status == "found" for hit in own) for own in (hits, false_hits))
        print(
            f"tissue, {name}: {len(scores)} of {len(known)} known, mean match {np.mean(scores):.3f},"
            f" {found} found, {false} found with shuffled times"
        )


if __name__ == "__main__":
    folder, report = Path(sys.argv[1]), core.Report()
    project = core.add_libraries(core.Project(), [folder / "PNNLMetV20191015.MSL"], report)
    project = core.add_runs(project, [folder / "3hr_10cGy_10r.D"], report)
    on_tissue(
        project, {r["compound"]: float(r["rt_min"]) for r in rows_of(folder / "expected.csv")}
    )
    on_overlaps(project.library.compounds)
