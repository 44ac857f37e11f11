"""Migration that keeps the SIM table of a project of format 1 or 2 as it was."""

from dataclasses import replace

from simat_gui.core.model.method.settings import MethodSettings
from simat_gui.core.model.project import Project

_EARLIER_MARGIN_MIN = 0.1
_EARLIER_AVOIDED_MZ = (73, 147, 207, 281, 355, 429)


def as_designed_before_format_3(project: Project) -> Project:
    """Mark the project as using the earlier layout. Its file states its margin and avoided ions."""
    settings, kept = project.settings, project.method.kept_table
    layout = replace(settings.method, as_before_format_3=True)
    if kept is not None:
        kept = replace(kept, layout=replace(kept.layout, as_before_format_3=True))
    return project.with_method(settings=replace(settings, method=layout), kept_table=kept)


def with_present_layout(project: Project) -> Project:
    """Switch to the present layout and its defaults. Settings that the user changed are kept."""
    ions, layout = project.settings.ions, project.settings.method
    if not layout.as_before_format_3:
        return project
    layout = replace(layout, as_before_format_3=False)
    if layout.margin_min == _EARLIER_MARGIN_MIN:
        layout = replace(layout, margin_min=MethodSettings.margin_min)
    if not layout.shortest_segment_min:  # format 1 had no such limit
        layout = replace(layout, shortest_segment_min=MethodSettings.shortest_segment_min)
    if ions.avoid_mz == _EARLIER_AVOIDED_MZ:
        ions = replace(ions, avoid_mz=())
    return project.with_method(settings=replace(project.settings, ions=ions, method=layout))
