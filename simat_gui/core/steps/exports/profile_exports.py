"""The files that profiling writes."""

import secrets
from pathlib import Path

from simat_gui.core.formats.libraries.msl import write_library
from simat_gui.core.formats.tables.table_writer import write_csv
from simat_gui.core.model.freshness import profile_is_stale
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.profile import Profile
from simat_gui.core.reports import profile_tables, result_tables
from simat_gui.core.steps.exports.design_exports import mark_simulated
from simat_gui.core.steps.exports.record import recorded
from simat_gui.core.steps.profile.discovery import curated_hits, observed_compounds
from simat_gui.core.support.messages import InputError, Report


def export_profile(project: Project, folder: str | Path, report: Report | None = None) -> None:
    """Write profile.csv, the matrices, the peaks, and the measured spectra as MSP."""
    if (profile := project.profile) is None:
        raise InputError("Profile", "there is none yet")
    report = report or Report()
    if profile_is_stale(project):
        report.warn("The profile is of other runs than the project has now.")
    # Each export writes all the files that a profile has, so no earlier one is ever kept.
    with recorded(Path(folder), "profile", secrets.token_hex(), report, ["profile_peaks.csv"]):
        _write(project, profile, Path(folder))


def _write(project: Project, profile: Profile, folder: Path) -> None:
    hits, results = curated_hits(project), project.profile_batch.curated
    runs = [name for name, _ in profile.runs]
    write_csv(
        folder / "profile.csv", profile_tables.hits_table([hit for hit in hits if hit.compound])
    )
    write_csv(
        folder / "unknowns.csv",
        profile_tables.hits_table([hit for hit in hits if not hit.compound]),
    )
    for name, table in profile_tables.matrices(hits, runs, results).items():
        write_csv(folder / f"{name}.csv", table)
    if results is not None:
        write_csv(folder / "profile_peaks.csv", result_tables.peaks_table(results))
    write_library(folder / "spectra.msp", observed_compounds(project))
    mark_simulated(project, folder)
