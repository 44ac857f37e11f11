"""The simulated studies, by name."""

from pathlib import Path

from simat_gui import __version__
from simat_gui.core.demo import pah, study, tracer
from simat_gui.core.steps.inputs.target_edits import unused_name
from simat_gui.core.support.messages import Report

STUDIES = {"metabolites": study.write_study, "pah": pah.write_study, "tracer": tracer.write_study}


def write_all(parent: Path, report: Report) -> Path:
    """Write every study into a new folder, so that no work on an earlier copy is lost."""
    folder = parent / unused_name("SIMAT demos", [path.name for path in parent.iterdir()])
    for name, write in STUDIES.items():
        write(folder / name, report)
    return folder


def cached_study(data_folder: Path, report: Report, name: str = "metabolites") -> Path:
    """The path of a study's project, which is made at first use.

    The project file is written last, so a study that has one is complete.
    """
    folder = data_folder / f"demo-{__version__}" / name
    path = folder / study.PROJECT_NAME
    return path if path.exists() else STUDIES[name](folder, report)
