import pytest

from simat_gui import core
from simat_gui.core.design.matching import link_targets
from simat_gui.core.design.method import build_method
from simat_gui.core.model.library.compound import Library
from simat_gui.core.model.method.target import Target
from tests.builders import compound, project_of

SILYL = {73: 900, 74: 80, 75: 100}
TWO_REAGENTS = Library(
    (
        compound("L-(+)-Lysine", SILYL | {317: 300}, 12.3),
        compound("L-Lysine", SILYL | {300: 300}, 15.0, synonyms=("L-Lysine 3 TBDMS",)),
        compound("Lactic acid 2TBDMS", SILYL | {261: 300}, 9.0),
    )
)


def test_a_records_spelling_does_not_decide_the_reagent():
    notes = []
    (lysine,) = link_targets([Target("L-Lysine")], TWO_REAGENTS, notes)
    assert lysine.rt_min == 12.3 and "not L-Lysine 3TBDMS" in notes[0].text


def test_the_other_targets_decide_the_reagent():
    notes = []
    lysine, lactate = link_targets([Target("lysine"), Target("lactic acid")], TWO_REAGENTS, notes)
    assert lysine.rt_min == 15.0 and "taken to be TBDMS" in notes[0].text
    assert link_targets([Target("lysine")], TWO_REAGENTS, [], beside=[lactate])[0].rt_min == 15.0


@pytest.mark.parametrize(
    ("formula", "peak_of_fullest", "counts", "usual"),
    [
        ("C3H7NO2", 188, (1, 2, 3), 2),  # alanine
        ("C2H5NO2", 174, (2, 3), 3),  # glycine
        ("C3H7NO3", 290, (2, 3, 4), 3),  # serine
        ("C5H10N2O3", 227, (3, 4), 3),  # glutamine
        ("C9H11NO2", 218, (1, 2), 2),  # phenylalanine
        ("C6H12O6", 204, (4, 5), 5),  # a sugar
    ],
)
def test_the_usual_number_of_groups(formula, peak_of_fullest, counts, usual):
    records = (
        compound(
            f"x ({n}TMS)", {peak_of_fullest if n == counts[-1] else 116: 9}, n, formula=formula
        )
        for n in counts
    )
    assert link_targets([Target("x")], Library(tuple(records)), [])[0].rt_min == usual


def test_a_method_that_mixes_reagents_is_questioned():
    names = "a 2TMS", "b 3TMS", "c 2TBDMS"
    records = [compound(name, {100 + n: 9, 200 + n: 5}, 5 + n) for n, name in enumerate(names)]
    project = core.optimise(project_of(*records, targets=3), core.Report())
    (problem,) = build_method(project).problems
    assert "2 targets as TMS, but c 2TBDMS as TBDMS" in problem.text
