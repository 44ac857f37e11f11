import gc

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QApplication

from simat_gui.core.design.segmentation import solve_borders
from simat_gui.ui.widgets.dialogs import preferences
from tests.ui.driver import Driver

_solved_borders = {}


def solve_borders_once(demands, border_cost, limits):
    """Most windows show the demo's SIM table, so its borders are worked out only once."""
    key = tuple(demands), border_cost.tobytes(), limits
    if key not in _solved_borders:
        _solved_borders[key] = solve_borders(demands, border_cost, limits)
    return list(_solved_borders[key])


@pytest.fixture
def open_window(qtbot, tmp_path, monkeypatch, copied_studies):
    """Opens windows whose preferences and data stay in the test's folder."""
    QSettings.setPath(
        QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "config")
    )
    preferences().setValue("sim_table_layout", "csv")  # or Export SIM table would ask first
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "data")
    monkeypatch.setattr("simat_gui.core.design.method.solve_borders", solve_borders_once)
    gc.disable()  # as in the application: the job thread must not collect Qt objects
    drivers = []

    def make():
        drivers.append(Driver(monkeypatch, tmp_path))
        return drivers[-1]

    yield make
    errors = [error for driver in drivers for error in driver.errors]
    for driver in drivers:
        driver.shut()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    drivers.clear()
    gc.collect(1)  # all that the test made is young, as nothing was collected meanwhile
    gc.enable()
    assert not errors
    assert not [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]


@pytest.fixture
def app(open_window):
    return open_window()


@pytest.fixture
def demo_app(app, demo):
    app.load(demo)
    return app
