"""The demo study: what is injected, and the files that come of it."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from simat_gui.core.demo import spectra
from simat_gui.core.demo.instrument import Elution, acquire_full_scan, acquire_sim
from simat_gui.core.design.method import build_method
from simat_gui.core.formats.libraries.msl import write_library
from simat_gui.core.formats.runs.andi import write_andi
from simat_gui.core.formats.tables.table_writer import Table, write_csv
from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import Spectrum
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Shape
from simat_gui.core.session.session import Session, Step
from simat_gui.core.steps.batch.quantifying import quantify
from simat_gui.core.steps.exports.design_exports import mark_simulated
from simat_gui.core.steps.inputs import (
    library_edits,
    retention_edits,
    run_edits,
    sample_edits,
    target_edits,
)
from simat_gui.core.steps.method import designing
from simat_gui.core.support.messages import Report

PROJECT_NAME = "demo.simat"
_SEED = 2015
TITLE = "SIMULATED run for the SIMAT GUI demo; not a measurement"
_LEVELS_UM = (1, 2.5, 5, 10, 25, 50)
_QC_UM = 10
_STANDARD_UM = 20  # of the internal standard, in every run


@dataclass(frozen=True)
class _Injection:
    name: str
    type: str
    level_um: float | None = None
    group: str = ""


def _sequence() -> list[_Injection]:
    def sample(number: int) -> _Injection:
        return _Injection(
            f"sample_{number}", "sample", group="treated" if number % 2 else "control"
        )

    qc = [_Injection(f"qc_{number}", "qc", _QC_UM) for number in (1, 2, 3)]
    standards = [_Injection(f"standard_{n}", "standard", c) for n, c in enumerate(_LEVELS_UM, 1)]
    return [
        _Injection("blank_1", "blank", 0), *standards, _Injection("blank_2", "blank", 0),
        qc[0], *map(sample, range(1, 5)), qc[1], *map(sample, range(5, 9)), qc[2],
    ]  # fmt: skip


class _Laboratory:
    """The true compounds, responses and amounts from which the runs are simulated."""

    def __init__(self) -> None:
        rng = self.rng = np.random.default_rng(_SEED)
        self.targets = spectra.demo_targets(rng)
        self.background = spectra.background_compounds(rng, 150)
        self.markers = spectra.fame_markers()
        count = len(self.targets)
        self._response = rng.lognormal(np.log(2.5e4), 0.5, count)  # counts per micromolar
        self._usual_um = rng.uniform(4, 18, count)
        self._treatment = np.where(rng.random(count) < 0.4, rng.choice([0.45, 1.9], count), 1.0)
        self._abundance = rng.lognormal(np.log(3e4), 1.1, len(self.background))
        everything = [*(target.compound for target in self.targets), *self.background]
        self._library_error_s = {compound.name: rng.normal(0, 0.8) for compound in everything}
        self._tailing = {t.compound.name for t in self.targets if t.role == "tailing"}

    def amounts_um(self, injection: _Injection) -> list[float]:
        amounts = np.full(len(self.targets), injection.level_um or 0.0)
        if injection.type == "sample":
            amounts = self._usual_um * self.rng.lognormal(0, 0.12, len(amounts))
            amounts *= self._treatment if injection.group == "treated" else 1
        for index, target in enumerate(self.targets):
            if target.role == "internal standard":
                amounts[index] = _STANDARD_UM
            elif target.role == "clipped" and injection.name == "sample_3":
                amounts[index] = 1.6e7 / self._response[index]
        return [round(amount, 3) for amount in amounts.tolist()]

    def inject(self, amounts_um: list[float], matrix: float, drift_s: float) -> list[Elution]:
        gain = self.rng.lognormal(0, 0.08)
        heights = (
            np.array(amounts_um) * self._response * self.rng.lognormal(0, 0.015, len(amounts_um))
        )
        others = matrix * self._abundance * self.rng.lognormal(0, 0.3, len(self.background))
        compounds = [*(target.compound for target in self.targets), *self.background]
        pairs = zip(compounds, [*heights.tolist(), *others.tolist()], strict=True)
        return [self.elution(compound, gain * height, drift_s) for compound, height in pairs]

    def elution(self, compound: Compound, height: float, drift_s: float) -> Elution:
        rt_s = 60 * (compound.rt_min or 0) + self._library_error_s.get(compound.name, 0)
        rt_s += drift_s * (0.6 + rt_s / 1800) + self.rng.normal(0, 0.05)
        shape = (
            Shape(3.0, 2.8) if compound.name in self._tailing else Shape(2.0 + rt_s / 2400, 0.62)
        )
        return Elution(compound.spectrum, rt_s, height, shape)

    def interference(self, project: Project, drift_s: float) -> Elution:
        """A compound that is in no library, and co-elutes on one target's quantifier."""
        index = next(i for i, target in enumerate(self.targets) if target.role == "interfered")
        compound, mz = self.targets[index].compound, project.targets[index].mz[0]
        height = 1.1 * self._response[index] * self._usual_um[index] * compound.spectrum.share(mz)
        on_target = self.elution(compound, height, drift_s)
        spectrum = Spectrum(np.array([mz, 73.0]), np.array([100.0, 60.0]))
        return replace(on_target, spectrum=spectrum, rt_s=on_target.rt_s + 0.3)


def write_study(folder: Path, report: Report) -> Path:
    """Write the library, targets, runs and sheets, work them up, and return the project's path."""
    lab, session = _Laboratory(), Session()
    _write_inputs(lab, folder)

    def do(label: str, step: Step) -> None:
        session.run(label, step, report)

    do(
        "Add library",
        lambda p, r: library_edits.add_libraries(p, [folder / "simulated_library.msl"], r),
    )
    do("Add targets", lambda p, r: target_edits.add_targets(p, folder / "targets.csv", r))
    do("Add RI table", lambda p, r: retention_edits.set_ri_table(p, folder / "ri_table.csv", r))
    do(
        "Add background",
        lambda p, r: designing.add_backgrounds(p, [folder / "simulated_full_scan.cdf"], r),
    )
    do("Optimise ions", designing.optimise)
    runs = _acquire(lab, session.project, folder, report)
    do("Add runs", lambda p, r: run_edits.add_runs(p, runs, r))
    # The demo's own sheet is as it is meant to be, so hints about it are not passed on.
    do(
        "Apply sample sheet",
        lambda p, _: sample_edits.apply_sample_sheet(p, folder / "samples.csv", Report()),
    )
    do("Find peaks", quantify)
    mark_simulated(session.project, folder)
    session.save(folder / PROJECT_NAME)
    return folder / PROJECT_NAME


def _write_inputs(lab: _Laboratory, folder: Path) -> None:
    compounds = [target.compound for target in lab.targets]
    write_library(
        folder / "simulated_library.msl",
        sorted([*compounds, *lab.background], key=lambda c: c.ri or 0),
    )
    write_library(folder / "simulated_markers.msl", lab.markers)
    standard = next(t.compound.name for t in lab.targets if t.role == "internal standard")
    rows = [(c.name, "" if c.name == standard else standard) for c in compounds]
    write_csv(folder / "targets.csv", Table(("Name", "Internal standard"), rows))
    column = list(zip(spectra.COLUMN.rt_min, spectra.COLUMN.ri, strict=True))
    write_csv(folder / "ri_table.csv", Table(("RT (min)", "RI"), column))
    peaks = lab.inject(lab.amounts_um(_Injection("pool", "sample")), matrix=1, drift_s=0)
    peaks += [lab.elution(marker, 9e5, 0) for marker in lab.markers]
    write_andi(folder / "simulated_full_scan.cdf", acquire_full_scan(6, 22, peaks, lab.rng), TITLE)


def _acquire(lab: _Laboratory, project: Project, folder: Path, report: Report) -> list[Path]:
    method, sequence = build_method(project), _sequence()
    paths, sheet, truth = [], [], []
    for order, injection in enumerate(sequence, 1):
        report.progress(order, len(sequence), "Simulating runs")
        drift_s = 0.16 * (order - 10) + lab.rng.normal(0, 0.25)
        amounts = lab.amounts_um(injection)
        peaks = lab.inject(amounts, 1 if injection.type in ("sample", "qc") else 0.03, drift_s)
        if injection.name in ("sample_2", "sample_5", "sample_6"):
            peaks.append(lab.interference(project, drift_s))
        paths.append(folder / "simulated_runs" / f"{injection.name}.cdf")
        write_andi(paths[-1], acquire_sim(method, peaks, lab.rng), TITLE)
        day = 1 if order <= 13 else 2
        sheet.append(
            (paths[-1].name, injection.type, injection.level_um, "uM", injection.group, day, order)
        )
        truth += [
            (injection.name, t.compound.name, a) for t, a in zip(lab.targets, amounts, strict=True)
        ]
    header = "file", "type", "concentration", "unit", "group", "day", "order"
    write_csv(folder / "samples.csv", Table(header, sheet))
    write_csv(folder / "simulated_truth.csv", Table(("run", "target", "concentration"), truth))
    return paths
