import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simat_gui.core.formats.tables.target_lists import read_targets
from simat_gui.core.tracing.correction import corrected
from simat_gui.core.tracing.formulas import fragment
from tests.builders import rows_of, written
from tests.core.tracing.molecules import alanine_pattern


def test_the_fifteen_cases_of_isocor(reference):
    cases = rows_of(reference / "isotope_correction.csv")
    assert len(cases) == 15
    for case in cases:
        areas, fractions = (
            list(map(float, case[k].split())) for k in ("measured_areas", "corrected_fractions")
        )
        label = corrected(areas, case["fragment_formula"], case["tracer"], float(case["purity"]))
        assert label.fractions == pytest.approx(fractions, abs=1e-5), case["case"]
        assert label.enrichment == pytest.approx(float(case["mean_enrichment"]), abs=1e-5)


@given(
    st.lists(st.floats(0, 1), min_size=4, max_size=4).filter(lambda x: sum(x) > 0.1),
    st.floats(0.9, 1),
)
def test_random_fractions_are_recovered(amounts, purity):
    fractions = np.array(amounts) / sum(amounts)
    label = corrected(1e6 * alanine_pattern(fractions, purity)[:4], "C11H26NO2Si2", "13C", purity)
    assert label.fractions == pytest.approx(fractions, abs=1e-4)
    assert (label.total_area, label.residual) == (
        pytest.approx(1e6, rel=1e-3),
        pytest.approx(0, abs=1e-4),
    )


@pytest.mark.parametrize(
    ("text", "mass", "formula"),
    [
        ("C3H7NO2 2TBDMS M-57", None, "C11H26NO2Si2"),
        ("C3H7NO2, 2 TBDMS", 232, "C10H26NOSi2"),
        ("C3H4O3 MeOX TMS M-15", None, "C6H12NO3Si"),
        ("C5H6O5 meox 2tbdms", 346, "C14H28NO5Si2"),
        ("C16H32O2 Me M", None, "C17H34O2"),
        ("C11 H25 O3 Si2", 999, "C11H25O3Si2"),
    ],
)
def test_fragments_are_built(text, mass, formula):
    assert fragment(text, mass) == formula


@pytest.mark.parametrize(
    "text", ["alanine", "C3H7NO2 2TBDMS M-58", "CH4 M-57", "C3H6Xx3", "C99999", "C3(H"]
)
def test_a_bad_formula_is_refused(text):
    with pytest.raises(ValueError, match=r"\w"):
        fragment(text)


def test_a_manic_list_is_read_and_checked_against_its_masses(tmp_path):
    text = "name,tr,mass0,labelatoms,formula,tbdms,meox,me\nPyr,7.9,174,3,C3H4O3,1,1,0\nOdd,9,200,3,C3H6O3,2,0,0\n"
    pyruvate, _ = read_targets(written(tmp_path / "m.csv", text), notes := [])
    assert (pyruvate.formula, pyruvate.labelled_atoms, pyruvate.mz) == ("C6H12NO3Si", 3, (174,))
    assert ["'Odd' has the formula C15H34O3Si2, of mass 318" in note.text for note in notes] == [
        True
    ]
    (plain,) = read_targets(
        written(tmp_path / "m.csv", "Name,RT,Quantifier,Formula\nA,5,100,see above"), []
    )
    assert not plain.formula
