"""The files that method design writes."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from simat_gui import __version__
from simat_gui.core.design.decimals import nominal_sentence, source_of
from simat_gui.core.design.ranking import Ranker
from simat_gui.core.design.reasons import reason, strong_ions_passed_over
from simat_gui.core.formats.tables.table_writer import Cell, Table, write_csv, write_xlsx
from simat_gui.core.formats.writing import discard, write_bytes
from simat_gui.core.model.method.sim_method import SimMethod
from simat_gui.core.model.project import Project
from simat_gui.core.reports import method_tables
from simat_gui.core.retention.calibration import listed_time
from simat_gui.core.steps.exports.record import recorded
from simat_gui.core.support.fingerprints import fingerprint, without
from simat_gui.core.support.messages import InputError, Report


def ions_table(project: Project) -> Table:
    """The table ions.csv. `relative_intensity` is in per cent of the base peak."""
    ranker = Ranker(project)
    rows: list[list[Cell]] = []
    for target in project.targets:
        rt_min = listed_time(target, ranker.calibration)
        if rt_min is None or not target.ions:
            continue
        ranking = ranker.rank(target, project.settings.ions)
        numbers = np.array([ranking.penalty, ranking.purity, ranking.measured_purity])
        shares = target.reference_intensities()
        strong = strong_ions_passed_over(ranking) if target.compound else []
        passed_over = " ".join(f"m/z {mass}: {reason(ranking, mass)}" for mass in strong)
        for position, (ion, mass) in enumerate(zip(target.ions, target.masses, strict=True)):
            known = numbers[:, ranking.index(mass)].tolist() if target.compound else [np.nan] * 3
            penalty, purity, measured = (round(n, 5) if np.isfinite(n) else None for n in known)
            share = shares[position]
            role = "qualifier" if position else "quantifier"
            rows.append([
                target.name, role, ion.mz, share and round(100 * share, 2), penalty, purity,
                round(rt_min, 4), target.ri, measured, ion.origin, reason(ranking, mass) if target.compound else "",
                source_of(ion, target), "" if position else passed_over,
            ])  # fmt: skip
    header = (
        "target role mz relative_intensity penalty purity rt_min ri measured_purity origin reason"
        " decimal_from passed_over"
    )
    return Table(header.split(), rows)


def _write_workbook(path: Path, method: SimMethod, project: Project) -> None:
    checks = [[problem.severity, problem.text] for problem in method.problems]
    if nominal_ions := nominal_sentence(project.targets):
        checks.append(["note", nominal_ions])
    sheets = {
        "SIM table": method_tables.sim_table(method),
        "Groups": method_tables.agilent_groups(method),
        "Ions": ions_table(project),
        "Method check": Table(["severity", "problem"], checks),
    }
    if project.simulated:
        sheets["Simulated"] = Table([SIMULATED_NOTICE], [])
    write_xlsx(path, sheets)


def _write_sheet(path: Path, method: SimMethod, project: Project) -> None:
    from simat_gui.core.reports.method_sheet import write_method_sheet  # slow to import

    write_method_sheet(path, method, project)


def _as_csv(table: Callable[[SimMethod], Table]) -> Callable[[Path, SimMethod, Project], None]:
    return lambda path, method, _: write_csv(path, table(method))


@dataclass(frozen=True)
class MethodFormat:
    label: str
    file_name: str
    write: Callable[[Path, SimMethod, Project], None]


METHOD_FORMATS = {
    "csv": MethodFormat("SIM table (CSV)", "sim_table.csv", _as_csv(method_tables.sim_table)),
    "xlsx": MethodFormat("Excel workbook", "sim_table.xlsx", _write_workbook),
    "agilent": MethodFormat(
        "Agilent groups", "agilent_groups.csv", _as_csv(method_tables.agilent_groups)
    ),
    "thermo": MethodFormat(
        "Thermo timed scans", "thermo_timed_scans.csv", _as_csv(method_tables.thermo_timed_scans)
    ),
    "shimadzu": MethodFormat(
        "Shimadzu events", "shimadzu_events.csv", _as_csv(method_tables.shimadzu_events)
    ),
    "pdf": MethodFormat("Method sheet (PDF)", "method_sheet.pdf", _write_sheet),
}
SIMULATED_NOTICE = "SIMULATED DATA: not measurements, and not reference spectra."


def require_possible(method: SimMethod) -> None:
    if causes := [problem.text for problem in method.problems if problem.severity == "impossible"]:
        raise InputError("SIM method", "the instrument cannot run it. " + " ".join(causes[:5]))
    if not method.segments:
        raise InputError("SIM method", "no target has ions and a time after the solvent delay")


def recorded_as_method(
    project: Project, method: SimMethod, folder: Path, report: Report
) -> AbstractContextManager[None]:
    """Record the method's files, so that vendor layouts of an earlier table are cleared away."""
    targets = [without(target, {"compound"}) for target in project.targets]
    made_from = fingerprint(method, targets, project.settings.instrument, __version__)
    layouts = [kind.file_name for kind in METHOD_FORMATS.values()]
    return recorded(folder, "method", made_from, report, [*layouts, "trial.csv"])


def export_method(
    project: Project,
    method: SimMethod,
    folder: str | Path,
    formats: Iterable[str] = (),
    report: Report | None = None,
    trial: Table | None = None,
) -> None:
    """Write ions.csv, sim_table.csv, and any of: xlsx, agilent, thermo, shimadzu, pdf."""
    require_possible(method)
    folder = Path(folder)
    with recorded_as_method(project, method, folder, report or Report()):
        write_csv(folder / "ions.csv", ions_table(project))
        for name in dict.fromkeys(["csv", *formats]):
            METHOD_FORMATS[name].write(folder / METHOD_FORMATS[name].file_name, method, project)
        if trial is not None:
            write_csv(folder / "trial.csv", trial)
        mark_simulated(project, folder)


def mark_simulated(project: Project, folder: Path) -> None:
    if project.simulated:
        write_bytes(folder / "SIMULATED.txt", f"{SIMULATED_NOTICE}\n".encode())
    else:
        discard(folder / "SIMULATED.txt")
