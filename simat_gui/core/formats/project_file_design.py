"""What a project of format 1 or 2 needs so that it exports the SIM table that it had."""

from dataclasses import replace

from simat_gui.core.model.method.settings import MethodSettings
from simat_gui.core.model.project import Project

_EARLIER_MARGIN_MIN = 0.1
_EARLIER_AVOIDED_MZ = (73, 147, 207, 281, 355, 429)


def as_designed_before_format_3(project: Project) -> Project:
    """Mark the layout as the earlier one. The file states its own margin and avoided ions."""
    settings, kept = project.settings, project.method.kept_table
    layout = replace(settings.method, as_before_format_3=True)
    if kept is not None:
        kept = replace(kept, layout=replace(kept.layout, as_before_format_3=True))
    return project.with_method(settings=replace(settings, method=layout), kept_table=kept)


def with_present_layout(project: Project) -> Project:
    """Leave the earlier layout, and the defaults that went with it. What the user set stays."""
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
