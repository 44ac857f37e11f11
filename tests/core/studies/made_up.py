"""Studies of exact areas."""

from msgspec.structs import replace

from simat_gui.core.checks.engine import work_out
from simat_gui.core.model.freshness import with_current_results
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Label
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.runs.run import RunEntry, Trace
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.studies.study import study_of
from tests.builders import target
from tests.core.quantitation.made_up import QUIET, peak

TIC = Trace(QUIET.time_s, QUIET.signal[:1])


def samples(group, areas, **sheet):
    """An area is that of A alone, or a dict by target. Zero is an absent peak."""
    rows = [area if isinstance(area, dict) else {"A": area} for area in areas]
    return [(Sample(group=group, **sheet), row) for row in rows]


def labelled(group, fractions_of_m2, **sheet):
    labels = [Label((1 - share, 0.0, share), share, 1000.0, 0.0) for share in fractions_of_m2]
    return samples(group, labels, **sheet)


def _peak(run, name, value):
    if isinstance(value, Label):
        return replace(peak(run, name, value.total_area, 300), label=value)
    return peak(run, name, value, 300)


def project_of(*groups):
    """The runs are named r0, r1 and so on."""
    rows = {f"r{n}": row for n, row in enumerate(row for group in groups for row in group)}
    runs = [RunEntry(run, "", "", "sim", (), TIC, sample=row[0]) for run, row in rows.items()]
    peaks = [_peak(run, *cell) for run, (_, areas) in rows.items() for cell in areas.items()]
    targets = tuple(map(target, rows["r0"][1]))
    return with_current_results(
        Project(targets=targets, runs=tuple(runs), results=Results(tuple(peaks)))
    )


def study(*groups):
    project = project_of(*groups)
    return study_of(project, work_out(project))
