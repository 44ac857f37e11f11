"""The full-scan runs that a profile searches, each with its RI table."""

from dataclasses import dataclass, replace
from itertools import repeat

from simat_gui.core.model.method.retention import RiTable
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.run import Run, RunEntry, Trace
from simat_gui.core.retention.calibration import PiecewiseLinear
from simat_gui.core.retention.ladder import alkane_ladder
from simat_gui.core.retention.scales import scale_mismatch
from simat_gui.core.steps.inputs.run_edits import load_run, thinned_tic, without_failures
from simat_gui.core.steps.inputs.run_tables import run_tables
from simat_gui.core.support.messages import InputError, Report, counted
from simat_gui.core.support.work import Workforce

_FEWEST_SCANS = 20


@dataclass(frozen=True)
class FullScan:
    source: RunEntry | Run  # a background run is kept whole in the project
    tic: Trace
    # Its RI table; at first, that of the run itself if it is an alkane ladder.
    table: RiTable | None

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def calibration(self) -> PiecewiseLinear | None:
        return PiecewiseLinear(self.table) if self.table else None

    def load(self) -> Run:
        return _load(self.source)


def full_scans(project: Project, report: Report, workforce: Workforce) -> list[FullScan]:
    """The project's full-scan runs, or else its background runs."""
    entries = [entry for entry in project.runs if entry.mode != "sim"]
    if not (sources := entries or project.batch.backgrounds):
        raise InputError(
            project.runs[0].path if project.runs else "Profiling", "a full-scan run is needed"
        )
    options = repeat(project.settings.profile.strategy), repeat(not project.method.ri_table)
    scans = without_failures(workforce.each("Reading runs", _checked, sources, *options), report)
    if sim := len(project.runs) - len(entries):
        report.warn(f"{counted(sim, 'SIM run')} not profiled: that needs full scans.")
    tables = run_tables(project, report, workforce) if project.runs else {}
    fallback = project.method.ri_table or (None if tables else _ladder(scans, report))
    scans = [replace(scan, table=tables.get(scan.name) or fallback) for scan in scans]
    if calibration := next(filter(None, (scan.calibration for scan in scans)), None):
        listed = [Target(c.name, c.rt_min, c.ri) for c in project.library.compounds]
        if mismatch := scale_mismatch(listed, calibration):
            report.warn(mismatch.replace("targets'", "library's"))
    return scans


def _load(source: RunEntry | Run) -> Run:
    return source if isinstance(source, Run) else load_run(source)


def _checked(source: RunEntry | Run, strategy: str, seek_ladder: bool) -> FullScan | InputError:
    """Read a run, and check that this strategy can search it."""
    where = source.name if isinstance(source, Run) else source.path
    if source.mode == "apexes" and strategy != "apex":
        return InputError(where, "is an apex list, which only the apex strategy can search")
    try:
        run = _load(source)
    except InputError as error:
        return error
    if len(run.signals[-1].time_s) < _FEWEST_SCANS:
        return InputError(where, f"has under {_FEWEST_SCANS} scans")
    return FullScan(
        source, thinned_tic(run.signals[-1]), alkane_ladder(run) if seek_ladder else None
    )


def _ladder(scans: list[FullScan], report: Report) -> RiTable | None:
    for scan in scans:
        if table := scan.table:
            first, last = (f"C{ri / 100:.0f}" for ri in (table.ri[0], table.ri[-1]))
            report.warn(
                f"{scan.name} is an alkane ladder, from {first} at {table.rt_min[0]:.3f} min to"
                f" {last}; it gives the retention indices."
            )
            return table
    return None
