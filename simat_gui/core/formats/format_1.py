"""Format 1 of the project file, which held the method and the batch side by side."""

from dataclasses import dataclass, field, fields, replace

from simat_gui.core.model.batch import Batch
from simat_gui.core.model.library.compound import Library
from simat_gui.core.model.method.method import Method
from simat_gui.core.model.project import AuditEntry, Project
from simat_gui.core.model.results.profile import Profile


@dataclass(frozen=True)
class _FlatProject(Method, Batch):
    library: Library = field(default_factory=Library)
    profile: Profile | None = None


@dataclass(frozen=True)
class Document1:
    project: _FlatProject
    audit: tuple[AuditEntry, ...] = ()
    original_path: str = ""

    def migrated(self) -> Project:
        """Every value stays as it was. The method has no references until peaks are found anew."""
        flat = self.project
        method = {one.name: getattr(flat, one.name) for one in fields(Method)}
        batch = {one.name: getattr(flat, one.name) for one in fields(Batch)}
        # Format 1 had no shortest segment. Its SIM table may be on an instrument, so it must not
        # change.
        layout = replace(flat.settings.method, shortest_segment_min=0.0)
        method["settings"] = replace(flat.settings, method=layout)
        return Project(
            flat.library, method=Method(**method), batch=Batch(**batch), profile=flat.profile
        )
