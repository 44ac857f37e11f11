"""A simulated batch of PAHs under EPA 8270E, with four planted failures.

The blank holds naphthalene, benzo[a]pyrene is low in the second CCV, the surrogate was half lost
from water_2, and too little of water_4 was injected.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from simat_gui.core.demo.instrument import Elution
from simat_gui.core.demo.small_study import write_small_study
from simat_gui.core.formats.tables.table_writer import Table
from simat_gui.core.model.library.spectrum import Spectrum
from simat_gui.core.model.method.rules import Limit
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Shape
from simat_gui.core.steps.method.rule_edits import set_rules, with_limit
from simat_gui.core.support.messages import Report

_EARLY, _LATE, _SURROGATE = "Acenaphthene-d10", "Chrysene-d12", "Terphenyl-d14"
# The molecular ions are the real ones. The times and the qualifiers' shares are made up.
_COMPOUNDS = (
    ("Naphthalene", 5.2, {128: 100, 127: 13, 129: 11}),
    ("Acenaphthylene", 7.4, {152: 100, 151: 20, 153: 13}),
    (_EARLY, 7.7, {164: 100, 162: 95}),
    ("Fluorene", 8.5, {166: 100, 165: 92, 167: 14}),
    ("Phenanthrene", 10.0, {178: 100, 176: 19, 179: 15}),
    ("Anthracene", 10.15, {178: 100, 176: 19, 179: 15}),
    ("Fluoranthene", 11.9, {202: 100, 200: 20, 101: 12}),
    ("Pyrene", 12.3, {202: 100, 200: 21, 101: 15}),
    (_SURROGATE, 12.7, {244: 100, 122: 14}),
    (_LATE, 14.2, {240: 100, 236: 25}),
    ("Benzo[a]pyrene", 16.6, {252: 100, 250: 23, 253: 22}),
)
_SPIKED, _UNIT, _COUNTS_A_UNIT = 20.0, "ug/L", 6000.0
# Each run's name, type, stated concentration and parent sample.
_SEQUENCE = (
    *((f"cal_{n}", "standard", level, "") for n, level in enumerate((1, 2, 5, 20, 50, 100), 1)),
    ("icv", "icv", 20, ""), ("ccv_1", "ccv", 20, ""), ("blank", "blank", None, ""),
    ("lcs", "lcs", 20, ""), ("water_1", "sample", None, ""),
    ("water_1_ms", "matrix spike", 20, "water_1"), ("water_1_msd", "matrix spike duplicate", 20, "water_1"),
    ("water_2", "sample", None, ""), ("ccv_2", "ccv", 20, ""),
    ("water_3", "sample", None, ""), ("water_4", "sample", None, ""),
)  # fmt: skip
_PLANTED = {
    ("blank", "Naphthalene"): 0.9,
    ("ccv_2", "Benzo[a]pyrene"): 14.0,
    ("water_2", _SURROGATE): 10.0,
}


def _targets() -> Iterator[Target]:
    for name, rt_min, shares in _COMPOUNDS:
        ions = tuple(Ion(float(mz), intensity=share) for mz, share in shares.items())
        standard = _EARLY if rt_min < 11 else _LATE
        if name in (_EARLY, _LATE):
            yield Target(name, rt_min, ions=ions, role="internal standard", spiked=_SPIKED)
        elif name == _SURROGATE:
            yield Target(
                name,
                rt_min,
                ions=ions,
                internal_standard=standard,
                role="surrogate",
                spiked=_SPIKED,
            )
        else:
            yield Target(name, rt_min, ions=ions, internal_standard=standard, sums=("Total PAH",))


def _injections() -> Iterator[tuple[str, list[Elution]]]:
    rng, count = np.random.default_rng(8270), len(_COMPOUNDS)
    native = {}  # what each sample holds before any spike
    for run, kind, *_ in _SEQUENCE:
        if kind == "sample":
            levels = rng.lognormal(1.7, 0.9, count)
            is_present = rng.random(count) > 0.2
            native[run] = np.where(is_present, levels, 0.0).tolist()
    for run, kind, stated, parent in _SEQUENCE:
        gain, drift_s = 0.35 if run == "water_4" else rng.lognormal(0, 0.05), rng.normal(0, 0.4)
        peaks = []
        native_levels = native.get(parent or run, [0] * count)
        for native_level, (name, rt_min, shares) in zip(native_levels, _COMPOUNDS, strict=True):
            level = native_level + (stated or 0)
            if name in (_EARLY, _LATE) or (name == _SURROGATE and kind != "standard"):
                level = _SPIKED
            height = (
                _PLANTED.get((run, name), level) * _COUNTS_A_UNIT * gain * rng.lognormal(0, 0.02)
            )
            spectrum = Spectrum(
                np.array(list(shares), float), np.array(list(shares.values()), float)
            )
            peaks.append(Elution(spectrum, 60 * rt_min + drift_s, height, Shape(2.2, 0.5)))
        yield run, peaks


def write_study(folder: Path, report: Report) -> Path:
    start = set_rules(Project(targets=tuple(_targets())), "epa-8270e", report)
    start = with_limit(start, "rpd", "", Limit("rpd", high=30, source="made up for this demo"))
    first = datetime(2025, 3, 4, 8)
    rows = [
        (
            run,
            kind,
            stated,
            _UNIT,
            parent,
            n + 1,
            f"{first + timedelta(minutes=30 * n):%Y-%m-%d %H:%M}",
        )
        for n, (run, kind, stated, parent) in enumerate(_SEQUENCE)
    ]
    sheet = Table("File Type Concentration Unit Parent Order Injected".split(), rows)
    return write_small_study(folder, start, _injections(), sheet, report)
