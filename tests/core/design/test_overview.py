import numpy as np
import pytest

from simat_gui.core.design.method import build_method
from simat_gui.core.design.overview import overview, spread
from simat_gui.core.model.method.method import ImportedMethod
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.run import Segment
from tests.builders import target


def test_a_room_ends_where_the_table_stops_recording_the_ions():
    table = ImportedMethod("old", (Segment(4.0, 5.1, (100.0,)), Segment(5.1, 7.0, (110.0,))))
    targets = target("A", 300, {100: 1}), target("B", 330, {110: 1})
    project = Project(targets=targets).with_method(imported_method=table)
    first, second = overview(project, build_method(project)).rooms
    assert (first.start_min, first.end_min) == pytest.approx((4.5, 5.1))
    assert (second.start_min, second.end_min) == pytest.approx((5.1, 6.0))


def test_names_are_spread_apart_within_their_bounds():
    random = np.random.default_rng(1)
    for _ in range(50):
        places = spread(np.sort(random.normal(50, 30, 20)), 4, 0, 100)
        assert np.diff(places).min() > 4 - 1e-9
        assert places[0] >= 0 and places[-1] <= 100 + 1e-9
