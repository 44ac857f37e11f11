import os
import threading
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from simat_gui import core
from simat_gui.core.demo.study import write_study
from simat_gui.core.formats.project_file import read_project
from simat_gui.core.support.messages import Report

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of public data, which is no part of the project."""
    folder = Path(
        os.environ.get("SIMAT_REFERENCE_DATA") or Path(__file__).parents[2] / "shared" / "data"
    )
    if not (folder / "plasma").is_dir():
        pytest.skip(f"no reference data in {folder}; set SIMAT_REFERENCE_DATA")
    return folder


@pytest.fixture(scope="session")
def tissue_library(reference):
    path = reference / "tissue/PNNLMetV20191015.MSL"
    return core.add_libraries(core.Project(), [path], core.Report())


@pytest.fixture(scope="session")
def profiled_tissue(tissue_library, reference):
    project = core.add_runs(tissue_library, [reference / "tissue/3hr_10cGy_10r.D"], Report())
    return core.profile(project, Report())


@pytest.fixture(scope="session")
def demo_path(tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("demo"), Report())


@pytest.fixture(scope="session")
def demo(demo_path):
    return read_project(demo_path).project


@pytest.fixture(autouse=True)
def no_leaked_threads():
    yield
    assert not [thread for thread in threading.enumerate() if thread.name == "simat-jobs"]
