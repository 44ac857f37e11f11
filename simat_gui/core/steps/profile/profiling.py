"""The step that searches a project's full-scan runs for its whole library."""

from concurrent.futures import Executor
from dataclasses import replace

from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.results.profile import Profile
from simat_gui.core.steps.batch.carry_over import carry_over_decisions
from simat_gui.core.steps.inputs.target_edits import unused_name
from simat_gui.core.steps.profile.discovery import edit_profile
from simat_gui.core.steps.profile.full_scans import full_scans
from simat_gui.core.steps.profile.profile_by_apexes import by_apexes
from simat_gui.core.steps.profile.profile_by_spectra import by_spectra
from simat_gui.core.support.messages import InputError, Report, counted
from simat_gui.core.support.work import Workforce


def profile(project: Project, report: Report, *, executor: Executor | None = None) -> Project:
    """Search the full-scan runs, or else the background runs, for every compound of the library.

    Without a library, every peak is an unknown.
    With an `executor`, the runs are searched on it; the results are the same.
    """
    compounds, settings = project.library.compounds, project.settings.profile
    if not compounds and settings.strategy == "apex":
        raise InputError("Profiling", "the apex strategy needs a library")
    workforce = Workforce(executor, report.progress)
    scans = full_scans(project, report, workforce)
    names: dict[str, None] = {}
    for compound in compounds:
        names[unused_name(compound.name, names)] = None
    search = by_apexes if settings.strategy == "apex" else by_spectra
    hits, peaks = search(scans, compounds, list(names), settings, workforce)
    tics = [(scan.name, scan.tic) for scan in scans]
    made = Profile(settings.strategy, tuple(tics), tuple(hits), Results(tuple(peaks)))
    if (old := project.profile) is not None:
        # An apex search has heights where the others have areas.
        comparable = (old.strategy == "apex") == (made.strategy == "apex")
        kept = tuple(p for p in old.manual_peaks if comparable and made.results.peak(*p.cell))
        if lost := len(old.manual_peaks) - len(kept):
            report.warn(
                f"{counted(lost, 'manual edit')} of the last profile no longer fit; Undo brings it back."
            )
        made = replace(
            made,
            manual_peaks=kept,
            comments=old.comments,
            outdated_decisions=old.outdated_decisions,
        )
    before = old.results if old else None
    return edit_profile(
        replace(project, profile=made), lambda batch: carry_over_decisions(batch, before)
    )
