import gc
import os
import shutil
import threading
from functools import cache, partial
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from simat_gui import core
from simat_gui.core.demo.catalogue import STUDIES
from simat_gui.core.demo.study import PROJECT_NAME
from simat_gui.core.formats.project_file import read_project
from simat_gui.core.memory import tune_for_batches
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
tune_for_batches()
SIMULATORS = dict(STUDIES)


def pytest_collection_finish():
    gc.freeze()  # loaded modules never need collecting


@pytest.fixture(scope="session", autouse=True)
def no_waiting_for_the_disk():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", lambda _: None)
        yield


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
def study_path(tmp_path_factory, worker_id):
    """Gives the project file of a simulated study. All workers share it, so do not change it."""
    own_folder = tmp_path_factory.getbasetemp()

    @cache
    def path_of(name):
        folders = [own_folder] if worker_id == "master" else own_folder.parent.iterdir()
        for folder in folders:
            # The project file is written last, so a study that has one is complete.
            if (path := folder / f"study-{name}" / PROJECT_NAME).exists():
                return path
        return SIMULATORS[name](own_folder / f"study-{name}", Report())

    return path_of


@pytest.fixture
def copied_studies(study_path, monkeypatch):
    """Whoever asks for a study gets a copy of the shared one, as simulating takes seconds."""

    def copy(name, folder, report):
        shutil.copytree(study_path(name).parent, folder, dirs_exist_ok=True)
        return folder / PROJECT_NAME

    for name in SIMULATORS:
        monkeypatch.setitem(STUDIES, name, partial(copy, name))


@pytest.fixture(scope="session")
def demo_path(study_path):
    return study_path("metabolites")


@pytest.fixture(scope="session")
def demo(demo_path):
    return read_project(demo_path).project


@pytest.fixture(autouse=True)
def no_leaked_threads():
    yield
    assert not [thread for thread in threading.enumerate() if thread.name == "simat-jobs"]
