import pytest

from simat_gui import core
from simat_gui.core.steps.method.designing import add_backgrounds


@pytest.fixture(scope="session")
def tissue(tissue_library, reference):
    return core.add_targets(tissue_library, reference / "tissue/targets_50.csv", core.Report())


@pytest.fixture(scope="session")
def optimised_tissue(tissue):
    return core.optimise(tissue, core.Report())


@pytest.fixture(scope="session")
def tissue_backgrounds(reference):
    path = reference / "tissue/3hr_10cGy_10r.D"
    return add_backgrounds(core.Project(), [path], core.Report()).batch.backgrounds
