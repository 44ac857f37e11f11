"""Tell whether a stored result is out of date.

A stored result keeps a "basis": the fingerprint of the inputs that it was made from. It is out of
date when the present inputs give another fingerprint.

Each basis names the fields that cannot matter, and covers all the others. So an overlooked field
can only cause needless work. It cannot make an old result look current.
"""

from dataclasses import replace

from simat_gui.core.model.method.method import Method
from simat_gui.core.model.method.reference import Reference
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.support.fingerprints import fingerprint, without
from simat_gui.core.support.memo import once_for_each

# Fields of a target, by the step that reads them.
# `_ions` covers what matters of these.
_FOR_DESIGN = {"name", "compound", "ions", "ion_count", "banned_mz"}
_FOR_RESPONSES = {"spiked", "spiked_unit", "pure_ratio", "label_ratio"}
_FOR_RESULTS = {
    "internal_standard", "curve_model", "weighting", "role", "reporting_limit", "sums", "curve_of",
    "relative_response", "reporting_limit_unit",
}  # fmt: skip
_FOR_SEARCH = {"rt_min", "ri", "window_s"}
_FOR_MEASURING = {"ratio_tolerance_pct", "ratio_tolerance_mode", "fitted_areas"}
_FOR_TRACING = {"formula", "labelled_atoms"}
# Fields of a method that no peak depends on.
_FOR_ACQUISITION = {"borders_min", "imported_method", "kept_table"}
_FOR_CONCENTRATIONS = {"levels", "calibration", "rules"}
_LABELS = {"laboratory", "simulated", "column_answers"}


def _ions(target: Target) -> object:
    """All that finding a peak needs of a target's ions and its library record."""
    return target.mz, target.reference_intensities()


def reference_basis(target: Target, listed_min: float) -> str:
    """Fingerprint of what a target's reference was learned for.

    Pass the target as `Method.as_sought` returns it.
    """
    unread = {*_FOR_DESIGN, *_FOR_RESPONSES, *_FOR_RESULTS, *_FOR_MEASURING, *_FOR_TRACING}
    return fingerprint(without(target, {"rt_min", *unread}), _ions(target), listed_min)


def marker_basis(project: Project) -> str:
    return fingerprint(project.method.markers)


def as_measured(target: Target) -> object:
    """The fields of a target that its measured peaks depend on."""
    return without(target, {*_FOR_DESIGN, *_FOR_RESPONSES, *_FOR_RESULTS}), _ions(target)


def _unnamed(reference: Reference) -> Reference:
    """The reference without target names, so that renaming a target changes no fingerprint."""
    neighbours = tuple(replace(one, name=str(bool(one.name))) for one in reference.neighbours)
    return replace(reference, target="", neighbours=neighbours)


@once_for_each
def _measuring_basis(method: Method) -> str:
    """Fingerprint of the parts of a method that measured peaks depend on."""
    unread = {*_FOR_ACQUISITION, *_FOR_CONCENTRATIONS, *_LABELS}
    return fingerprint(
        without(method, {"targets", "references", "settings", *unread}),
        [as_measured(target) for target in method.targets],
        [_unnamed(reference) for reference in method.references],
        without(method.settings, {"ions", "method", "instrument", "quantitation", "profile"}),
    )


def results_basis(project: Project) -> str:
    """Fingerprint of everything that measuring reads, and of which runs and targets were measured."""
    method, results = project.method, project.results
    runs = "\n".join(f"{run.name} {run.checksum}" for run in project.runs)
    # Sample type and day matter too, because a ladder's marker times serve the runs of its day.
    ladders = [(r.sample.type == "ladder", r.sample.day) for r in project.runs if method.markers]
    measured = ("\n".join(results.runs), len(results.targets)) if results else None
    corrections = project.batch.marker_corrections
    return fingerprint(_measuring_basis(method), runs, ladders, corrections, measured)


@once_for_each
def results_are_stale(project: Project) -> bool:
    return project.results is not None and project.results.basis != results_basis(project)


def with_current_results(project: Project) -> Project:
    """Record that the project's results follow from its present inputs."""
    if project.results is None:
        return project
    return project.with_batch(results=replace(project.results, basis=results_basis(project)))


def profile_is_stale(project: Project) -> bool:
    """Whether the project's full-scan runs have changed since the profile was made."""
    if project.profile is None:
        return False
    full_scans = {run.name for run in project.runs if run.mode != "sim"}
    present = full_scans or {run.name for run in project.batch.backgrounds}
    return present != {name for name, _ in project.profile.runs}


def curve_basis(method: Method, target: Target) -> str:
    """Fingerprint of how a target's response is defined: its quantifier, internal standard and so on.

    A stored curve is valid only while this is unchanged. Retention times are not part of it,
    because they move whenever the column is trimmed.
    """
    unread = {*_FOR_DESIGN, *_FOR_RESULTS, *_FOR_SEARCH, *_FOR_MEASURING, *_FOR_TRACING}
    settings = method.settings.quantitation
    compounds = [
        (without(one, unread), one.masses[:1], len(method.cluster(one)))
        # A surrogate's spiked amount is used for its recovery, and does not affect its response.
        for one in (replace(target, spiked=None, spiked_unit=""), method.standard_of(target))
        if one is not None
    ]
    return fingerprint(compounds, settings.normalise_days and not method.is_regulated)


def reported_basis(project: Project) -> str:
    """Fingerprint of all the inputs of the reported results."""
    method, batch = project.method, project.batch
    return fingerprint(
        _measuring_basis(method),
        [without(target, {"compound", "ions"}) for target in method.targets],
        [getattr(method, name) for name in sorted(_FOR_CONCENTRATIONS)],
        method.settings.quantitation,
        [without(run, {"path", "tic", "segments"}) for run in batch.runs],
        batch.results and without(batch.results, {"peaks", "markers"}),
        without(batch, {"runs", "results", "backgrounds", "background_library", "signature"}),
    )
