"""What a project of format 1 or 2 needs so that it exports the SIM table that it had."""

from dataclasses import replace

from simat_gui.core.model.project import Project


def as_designed_before_format_3(project: Project) -> Project:
    """Mark the layout as the earlier one. The file states its own margin and avoided ions."""
    settings, kept = project.settings, project.method.kept_table
    layout = replace(settings.method, as_before_format_3=True)
    if kept is not None:
        kept = replace(kept, layout=replace(kept.layout, as_before_format_3=True))
    return project.with_method(settings=replace(settings, method=layout), kept_table=kept)
