import numpy as np
import pytest

from simat_gui.cli.main import run
from simat_gui.core import result_frames, save_project
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.quantitation.trends import control_limits, tailing
from tests.builders import Eluting, measure, measured_project, rows_of, target


def groups_of(*runs):
    """Each run is its group, its specimen and T's amount. U is the same in all."""
    project = measured_project(
        [
            [Eluting(area=1e6 * amount), Eluting(340, 1e6 + 1e5 * (n % 2))]
            for n, (*_, amount) in enumerate(runs)
        ],
        [target(), target("U", 340)],
        samples=[Sample(group=group, specimen=specimen) for group, specimen, _ in runs],
    )
    return result_frames(project)["groups"]


def test_replicates_are_averaged_and_an_absent_value_is_counted():
    table = groups_of(
        ("a", "x", 0.5), ("a", "x", 1.5), ("a", "", 2), ("a", "", 3),
        ("b", "", 5), ("b", "", 6), ("b", "", 7), ("b", "", 0),
    )  # fmt: skip
    own = table[table.target == "T"]
    assert (list(own.n), list(own.absent), set(own.test)) == ([3, 3], [0, 1], {"Welch"})
    assert list(own.cv_pct) == pytest.approx([50, 100 / 6], rel=0.01)
    assert list(own.fold_change) == pytest.approx([1, 3], rel=0.01)
    # t = 4 / sqrt(2/3) with 4 degrees of freedom; it is the lower of two p values.
    assert (own.p_value[0], own.adjusted_p[0]) == pytest.approx((0.00805, 0.0161), rel=0.03)


def test_three_groups_get_an_analysis_of_variance():
    table = groups_of(
        *(
            (group, "", start + n)
            for group, start in zip("abc", (1, 2, 3), strict=True)
            for n in range(3)
        )
    )
    assert table.p_value[0] == pytest.approx(1 / 8, rel=0.02)  # F = 3: (1 + 2 * 3 / 6) ** -3


def test_tailing_is_one_for_a_gaussian_and_more_for_a_tail():
    even, tailed = (measure([[Eluting(tail=tail)]]).peaks[0] for tail in (0, 2))
    assert tailing(even) == pytest.approx(1, abs=0.02)
    time_s = np.linspace(280, 330, 50_001)
    shape = Eluting(tail=2).profile(time_s)
    front, back = time_s[shape >= 0.05 * shape.max()][[0, -1]]
    assert tailing(tailed) == pytest.approx(
        (back - front) / (2 * (300 - front)), rel=0.05
    )  # an apex between scans


def test_control_limits_come_from_the_moving_range():
    assert control_limits([1, 2, 3, 4]) is None
    assert control_limits([1, 2, 3, 4, 5]) == pytest.approx((3, 1 / 1.128))


def test_the_trends_command(demo, tmp_path):
    for name in "ab":
        save_project(demo, tmp_path / f"{name}.simat")
    assert run(["trends", *map(str, sorted(tmp_path.iterdir())), "--out", str(tmp_path)], None) == 0
    rows = rows_of(tmp_path / "trends.csv")
    assert len(rows) == 2 * len(demo.results.peaks)
    assert {bool(row["qc_accuracy_pct"]) for row in rows if row["type"] == "sample"} == {False}
