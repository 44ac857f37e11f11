"""Whether a project's results still follow from its inputs."""

import hashlib

import msgspec

from simat_gui.core.model.project import Project


def results_basis(project: Project) -> str:
    """A fingerprint of everything that peak finding reads."""
    targets = [
        (t.name, t.rt_min, t.ri, t.mz, t.window_s, t.ratio_tolerance_pct, t.ratio_tolerance_mode,
         t.reference_intensities())
        for t in project.targets
    ]  # fmt: skip
    runs = [(run.name, run.checksum, run.sample.type, run.sample.day) for run in project.runs]
    markers = [(m.name, m.ri, m.from_min, m.to_min, m.mz) for m in project.markers]
    parts = (
        targets,
        runs,
        markers,
        project.marker_corrections,
        project.ri_table,
        project.settings.peaks,
    )
    # JSON writes 5 and 5.0 differently, and saving turns one into the other.
    text = (
        msgspec.json.encode(parts).replace(b".0,", b",").replace(b".0]", b"]").replace(b".0}", b"}")
    )
    return hashlib.sha256(text).hexdigest()


def results_are_stale(project: Project) -> bool:
    return project.results is not None and project.results.basis != results_basis(project)
