"""A simulated time course on U-13C glucose, in control and treated cells.

Proline elutes with succinate, whose M+0 is its M+3, so it shows a false label.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from simat_gui.core.demo.instrument import Elution
from simat_gui.core.demo.small_study import write_small_study
from simat_gui.core.formats.tables.table_writer import Table
from simat_gui.core.model.library.spectrum import Spectrum
from simat_gui.core.model.method.settings import Settings, TracingSettings
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Shape
from simat_gui.core.support.messages import Report
from simat_gui.core.tracing.correction import patterns
from simat_gui.core.tracing.formulas import fragment, nominal_mass

_PURITY = 0.99
# The M-57 ion of each TBDMS derivative, a made-up time and half-life in hours, and its final label.
_COMPOUNDS = (
    ("Lactate", "C3H6O3 2TBDMS", 7.1, 1.0, (0.03, 0, 0.02, 0.95)),
    ("Alanine", "C3H7NO2 2TBDMS", 7.8, 3.0, (0.2, 0, 0.03, 0.77)),
    ("Succinate", "C4H6O4 2TBDMS", 10.5, 6.0, (0.6, 0.04, 0.24, 0.07, 0.05)),
    ("Proline", "C5H9NO2 2TBDMS", 10.53, 9.0, (1, 0, 0, 0, 0, 0)),
    ("Malate", "C4H6O5 3TBDMS", 13.9, 5.0, (0.45, 0.05, 0.27, 0.15, 0.08)),
    ("Citrate", "C6H8O7 4TBDMS", 17.2, 2.5, (0.15, 0.03, 0.42, 0.09, 0.16, 0.11, 0.04)),
)
_FORMULAS = [fragment(f"{derivative} M-57") for _, derivative, *_ in _COMPOUNDS]
_SEQUENCE = [
    (g, hours, n) for g in ("control", "treated") for hours in (0, 2, 8) for n in (1, 2, 3)
]


def _injections() -> Iterator[tuple[str, list[Elution]]]:
    rng = np.random.default_rng(13)
    for group, hours, replicate in _SEQUENCE:
        drift_s, peaks = rng.normal(0, 0.4), []
        for formula, (_, _, rt_min, half_life, final) in zip(_FORMULAS, _COMPOUNDS, strict=True):
            pace = (0.4 if group == "treated" else 1) * rng.lognormal(0, 0.12)
            reached = 1 - 0.5 ** (pace * hours / half_life)
            fractions = reached * np.array(final) + (1 - reached) * np.eye(len(final))[0]
            pattern = patterns(formula, "13C", len(final) - 1, _PURITY) @ fractions
            spectrum = Spectrum(nominal_mass(formula) + np.arange(float(len(pattern))), pattern)
            height = 8e5 * rng.lognormal(0, 0.15) * float(pattern.max())
            peaks.append(Elution(spectrum, 60 * rt_min + drift_s, height, Shape(2.6, 0.5)))
        yield f"{group}_{hours}h_{replicate}", peaks


def write_study(folder: Path, report: Report) -> Path:
    targets = tuple(
        Target(
            name,
            rt_min,
            ions=(Ion(float(nominal_mass(formula))),),
            formula=formula,
            labelled_atoms=len(final) - 1,
        )
        for formula, (name, _, rt_min, _, final) in zip(_FORMULAS, _COMPOUNDS, strict=True)
    )
    start = Project(targets=targets, settings=Settings(tracing=TracingSettings("13C", _PURITY)))
    rows = [(f"{g}_{hours}h_{n}", g, hours, "yes" if hours else "no") for g, hours, n in _SEQUENCE]
    sheet = Table(("File", "Group", "Time (h)", "Labelled"), rows)
    return write_small_study(folder, start, _injections(), sheet, report)
