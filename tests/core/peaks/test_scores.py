import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import exponnorm

from simat_gui.core.model.results.peak import Scores, Shape
from simat_gui.core.peaks import scores, shapes


def test_the_r_packages_blend():
    assert scores.r_package_score((100, 200, 50), (90, 210, 55)) == pytest.approx(0.9329, abs=5e-5)
    assert scores.r_package_score((97, 995, 278, 343), (100, 1000, 250, 390)) == pytest.approx(
        0.93884, abs=5e-6
    )


def test_the_papers_scores_by_hand():
    mz, seen, reference = (1, 2), (1, 1), (1, 32)  # weights: 1 and 8, against 1 and 8 x 8
    dot = (1 + 8 * 64) / math.sqrt(65 * 4097)
    assert scores.weighted_cosine(mz, seen, reference) == pytest.approx(dot)
    by_index = scores.index_score(1010, 1000, 20)
    found = Scores(*scores.simat_scores(mz, seen, reference, reference, 0.25, by_index))
    assert (found.apex, found.area) == pytest.approx(((dot + 1 / 32) / 2, 1))
    assert found.overall == pytest.approx((0.25 * found.apex + 0.75) * math.exp(-0.5))


@given(
    st.lists(st.tuples(st.floats(1, 1e6), st.floats(1, 1e6)), min_size=2, max_size=6),
    st.floats(0.01, 100),
)
def test_scores_lie_between_0_and_1_whatever_the_scale(pairs, factor):
    a, b = zip(*pairs, strict=True)
    mz = range(50, 50 + len(a))
    score = scores.spectral_score(mz, a, b)
    assert 0 < score <= 1 + 1e-9
    assert scores.spectral_score(mz, [factor * x for x in a], b) == pytest.approx(score)


def test_the_shape_table_agrees_with_scipy():
    x = np.linspace(-6, 30, 36001)
    density = exponnorm(1.6).pdf(x)
    width = np.ptp(x[density >= density.max() / 2])
    assert shapes.shape_curve(Shape(width, 1.6), x - x[density.argmax()]) == pytest.approx(
        density / density.max(), abs=0.005
    )
    assert shapes.unit_shape(1.6).area * width * density.max() == pytest.approx(1, abs=0.002)


def test_the_gaussian_score_tells_a_peak_from_a_step():
    t = np.linspace(-4, 4, 41)
    peak, step = shapes.gaussian_score(t, np.array([np.exp(-0.5 * t**2), t > 0]), 0.0, 2.3548)
    assert peak == pytest.approx(1)
    assert step < 0.05
