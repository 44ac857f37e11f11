"""Bring the fingerprints of a file of format 1 or 2 up to date.

Those formats computed fingerprints from fixed lists of fields, which the functions here repeat.
What was current by its old fingerprint gets a new one, and what was out of date stays so. No peak,
edit or curve changes.
"""

import hashlib
from dataclasses import replace
from typing import Any

import msgspec

from simat_gui.core.model.freshness import (
    curve_basis,
    marker_basis,
    reference_basis,
    reported_basis,
    with_current_results,
)
from simat_gui.core.model.method.calibration import Calibration, StoredCalibration
from simat_gui.core.model.method.method import Method
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.retention.calibration import calibration_of, listed_time

_UNDER_A_METHOD = "2:"  # prefix of the basis of format 2 results; format 1 had none
_UNREAD = "unread "  # before the basis of a run whose file was missing


class _SavedRun(msgspec.Struct):
    sample: dict[str, Any] = {}


class _Saved(msgspec.Struct):
    """The parts of a project, method or batch that the old fingerprints covered, as they were saved."""

    project: "_Saved | None" = None
    method: "_Saved | None" = None
    batch: "_Saved | None" = None
    targets: list[dict[str, Any]] = []
    settings: dict[str, Any] = {}
    ri_table: Any = None
    references: Any = ()
    time_scale: Any = None
    rules: Any = None
    calibration: Any = None
    marker_corrections: Any = ()
    runs: list[_SavedRun] = []


def with_present_fingerprints(project: Project, text: bytes, written_by: str) -> Project:
    """`text` is the JSON that the project was read from."""
    saved = msgspec.json.decode(text, type=_Saved).project or _Saved()
    method, batch = saved.method or saved, saved.batch or saved  # format 1 had them side by side
    results, signature = project.results, project.batch.signature
    is_current = results is not None and results.basis == _results_basis(project, method, batch)
    is_signed = signature and is_current and signature.basis == _reviewed(project, method, batch)
    project = _with_references(project)
    if stored := project.method.calibration:
        curves = tuple(_stored_curve(project.method, stored, curve) for curve in stored.curves)
        project = project.with_method(calibration=replace(stored, curves=curves))
    if results is not None:
        has_its_markers = results.marker_basis == _fingerprint(_markers(project))
        results = replace(
            results,
            marker_basis=marker_basis(project) if has_its_markers else "",
            earlier_format=2 if results.basis.startswith(_UNDER_A_METHOD) else 1,
            unreachable=tuple(run for run, basis in results.run_bases if basis.startswith(_UNREAD)),
        )
        project = project.with_batch(results=results)
        project = with_current_results(project) if is_current else project
    if signature is not None:
        basis = reported_basis(project) if is_signed else ""
        signature = replace(signature, basis=basis, earlier_version=written_by or "0.2.0")
        project = project.with_batch(signature=signature)
    return project


def _fingerprint(*parts: object) -> str:
    """The fingerprint as formats 1 and 2 computed it."""
    text = msgspec.json.encode(parts)
    for end in (b",", b"]", b"}"):
        text = text.replace(b".0" + end, end)
    return hashlib.sha256(text).hexdigest()


def _markers(project: Project) -> list[object]:
    return [(m.name, m.ri, m.from_min, m.to_min, m.mz) for m in project.method.markers]


def _listing(t: Target) -> tuple[object, ...]:
    tolerance = t.ratio_tolerance_pct, t.ratio_tolerance_mode
    return t.name, t.rt_min, t.ri, t.mz, t.window_s, *tolerance, t.reference_intensities()


def _results_basis(project: Project, saved: _Saved, saved_batch: _Saved) -> str:
    """The old fingerprint of the inputs of the results."""
    method, targets = project.method, project.targets
    settings = dict(saved.settings.get("peaks", {}))
    retention = _markers(project), saved_batch.marker_corrections, saved.ri_table
    if project.results and not project.results.basis.startswith(_UNDER_A_METHOD):
        is_new = (t.fitted_areas is False or t.span_min or method.cluster(t) for t in targets)
        if not settings.pop("fitted_areas", True) or any(is_new):
            return ""
        runs = [(run.name, run.checksum, run.sample.type, run.sample.day) for run in project.runs]
        return _fingerprint(list(map(_listing, targets)), runs, *retention, settings)
    tracing = saved.settings.get("tracing")
    return _UNDER_A_METHOD + _fingerprint(
        [(*_listing(target), target.fitted_areas) for target in targets],
        [
            (
                run.name,
                run.checksum,
                method.markers and (run.sample.type == "ladder", run.sample.day),
            )
            for run in project.runs
        ],
        *retention,
        settings,
        saved.references,
        saved.time_scale,
        *((t.name, t.formula, method.cluster(t), tracing) for t in targets if method.cluster(t)),
        *((t.name, t.span_min) for t in targets if t.span_min),
    )


def _reviewed(project: Project, saved: _Saved, saved_batch: _Saved) -> str:
    """The old fingerprint of what a signature covered."""
    batch = project.batch
    samples = {
        run: was.sample
        | {"concentration": s.concentration, "by_target": s.by_target, "unit": s.unit}
        for (run, s), was in zip(project.samples.items(), saved_batch.runs, strict=True)
    }
    return _fingerprint(
        batch.results and batch.results.basis,
        [(peak.cell, peak.status, peak.area) for peak in batch.manual_peaks],
        (batch.comments, batch.excluded_points, batch.uses_stored_calibration),
        [target | {"compound": None} for target in saved.targets],
        (samples, saved.rules, saved.settings.get("quantitation"), saved.calibration),
    )


def _with_references(project: Project) -> Project:
    """Give a new fingerprint to each reference whose old one is current."""
    method, scale = project.method, project.method.time_scale
    calibration = calibration_of((scale.marker_table if scale else None) or method.ri_table)
    references = []
    for reference in method.references:
        if known := project.target(reference.target):
            t = method.as_sought(known)
            listed_min = listed_time(t, calibration) or 0.0
            parts = t.ri, t.mz, t.reference_intensities(), t.window_s, *filter(None, [t.span_min])
            if reference.basis == _fingerprint(listed_min, *parts, *t.cluster):
                reference = replace(reference, basis=reference_basis(t, listed_min))
        references.append(reference)
    return project.with_method(references=tuple(references))


def _stored_curve(method: Method, stored: StoredCalibration, curve: Calibration) -> Calibration:
    """Fill in a stored curve's fingerprint and unreviewed points, which format 2 had only as text."""
    if "not yet reviewed" in curve.message:
        curve = replace(curve, points=tuple(replace(p, unreviewed=True) for p in curve.points))
    target = method.targets_by_name.get(curve.target)
    if target is None or curve.basis != _response_in_words(method, target):
        return curve
    standard = method.standard_of(target)
    middle = next(
        (one for one in stored.midpoints if standard and one.target == standard.name), None
    )
    if standard and middle and set(standard.mz[:1]) & {mz for mz, _ in middle.ratios}:
        # The internal standard's quantifier was one of its qualifiers when the curve was made.
        return replace(curve, basis=f"{curve.basis} on another ion")
    return replace(curve, made_from=curve_basis(method, target))


def _response_in_words(method: Method, target: Target) -> str:
    """How format 2 described this target's response.

    It never says "less the blanks", so such a stored curve never matches. Format 2 subtracted the
    blanks from the standards too, which spoiled the curve.
    """
    words = f"m/z {next(iter(target.masses), '')}"
    if method.cluster(target):
        words += f" and {target.labelled_atoms} isotopologues"
    if standard := method.standard_name(target):
        words += f" over {standard}"
    if target.pure_ratio or target.label_ratio:
        words += f", by isotope ratios {target.pure_ratio} and {target.label_ratio}"
    if method.settings.quantitation.normalise_days and not method.is_regulated:
        words += ", scaled by day"
    return words
