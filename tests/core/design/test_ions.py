import math
from dataclasses import replace

import numpy as np
import pytest

from simat_gui.core.design import choice
from simat_gui.core.design.library_search import LibraryIndex
from simat_gui.core.design.matching import NameMatcher, link_targets
from simat_gui.core.design.ranking import Ranker
from simat_gui.core.model.library.compound import Library
from simat_gui.core.model.method.settings import IonSettings
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.model.project import Project
from simat_gui.core.steps.inputs.library_edits import add_libraries
from simat_gui.core.steps.inputs.target_edits import add_targets
from simat_gui.core.steps.method.designing import (
    adopt_from_background,
    optimise,
    retune,
)
from simat_gui.core.support.messages import Report
from tests.builders import compound, project_of, with_settings, written

PEAKS = {73: 1000, 100: 800, 101: 80, 150: 500, 200: 250, 250: 100, 300: 30}
OWN = compound("own", PEAKS, 10.0, 1000.0, comment="TMS derivative")
NEAR = compound("near", {100: 1000, 150: 1, 400: 10}, 10.05, 1010.0)


def rank(project, **settings):
    return Ranker(project).rank(project.targets[0], IonSettings(**settings))


def chosen(project, **options):
    return optimise(project, Report(), **options).targets[0].masses


def with_target(project, **changes):
    return replace(project, targets=(replace(project.targets[0], **changes),))


def test_both_penalties_and_purity_by_hand():
    project, near = project_of(OWN, NEAR), math.exp(-10 / 20)
    published, weighted = (
        rank(project, penalty=kind, delta_ri=20) for kind in ("published", "weighted")
    )
    at = published.index
    assert published.penalty[[at(100), at(150), at(200)]] == pytest.approx(
        [near / 0.8, near / 0.5, 0]
    )
    assert weighted.penalty[[at(100), at(150)]] == pytest.approx(
        [(near + 0.01) / 0.8, (near / 1000 + 0.01 / 1.5) / 0.5]
    )
    assert weighted.purity[at(100)] == pytest.approx(0.8 / (0.8 + math.exp(-0.5)))
    assert weighted.interferers(at(100)) == [
        ("near", pytest.approx(3), 1, pytest.approx(math.exp(-0.5) / 0.8))
    ]


def test_without_an_index_the_penalty_is_on_time():
    ranking = rank(project_of(OWN, replace(NEAR, ri=None)), penalty="published")
    assert ranking.penalty[ranking.index(100)] == pytest.approx(math.exp(-3 / 4) / 0.8)


def test_a_duplicate_record_is_no_interference():
    assert rank(project_of(OWN, replace(OWN, name="OWN", rt_min=10.01))).purity == pytest.approx(1)


def test_clean_strong_ions_win_and_isotopes_and_avoided_ions_come_late():
    assert chosen(project_of(OWN, NEAR)) == (150, 200, 250, 100)
    assert chosen(with_target(project_of(OWN), ion_count=7)) == (100, 150, 200, 250, 101, 300, 73)


def test_a_weak_ion_is_never_the_quantifier_while_another_is_left():
    assert chosen(project_of(compound("x TMS", {73: 1000, 300: 40}, 10)))[0] == 73


def test_given_ions_stay_unless_forced_and_pins_always_stay():
    given = with_target(project_of(OWN, NEAR), ions=(Ion(73.0), Ion(300.0, "pinned")))
    assert chosen(given) == (73, 300)
    assert chosen(with_target(given, ion_count=3)) == (73, 300, 150)
    assert chosen(given, force=True) == (150, 300)


def test_the_librarys_quantifier_is_respected():
    project = project_of(replace(OWN, quantifier_mz=250.0), NEAR)
    assert (chosen(project)[0], chosen(project, force=True)[0]) == (250, 150)


def test_pin_ban_and_promote_survive_optimising():
    project = optimise(project_of(OWN, NEAR), Report())
    for change, mass in ((choice.ban, 150), (choice.pin, 300), (choice.promote, 250)):
        project = retune(project, change(project.targets[0], mass), Report())
    assert chosen(project, force=True) == (250, 300, 200, 100)
    assert choice.ban(project.targets[0], 150).banned_mz == ()


def test_the_penalty_can_be_replaced():
    assert chosen(project_of(OWN), penalty=lambda intensity, others, closeness: intensity)[0] == 250


def test_other_targets_interfere_even_without_a_library():
    project = replace(project_of(OWN, NEAR, targets=2), library=Library())
    assert chosen(project)[0] == 150


def test_names_link_loosely_but_never_ambiguously():
    library = Library(
        (
            compound("[1088] Sarcosine [8.056]", PEAKS, 8),
            compound("L-Valine", PEAKS, 9, cas="72-18-4", synonyms=("Val",)),
            compound("(+)-x", PEAKS, 5),
            compound("(-)-x", PEAKS, 6),
        )
    )
    linked = link_targets(
        [Target(n) for n in ("sarcosine", "l valine", "VAL", "72-18-4", "(-)-x", "x")], library, []
    )
    assert [target.rt_min for target in linked] == [8, 9, 9, 9, 6, None]
    assert NameMatcher(library).nearest("valin")[0].name == "L-Valine"


def test_records_of_one_name_at_different_times_are_not_chosen_silently():
    library, notes = Library((OWN, replace(OWN, rt_min=12.0, ri=1200.0))), []
    first, second = link_targets([Target("own"), Target("own", 11.9)], library, notes)
    assert (first.ri, second.ri, len(notes)) == (1000, 1200, 1)


def test_a_bare_name_takes_the_usual_derivative_and_names_the_others():
    library = Library(
        (
            compound("L-Valine (1TMS)", {72: 9}, 7.3),
            compound("L-Valine (2TMS)", {144: 9}, 9.2),
            compound("Norvaline (2TMS)", {144: 9}, 9.5),
        )
    )
    names, notes = ("valine", "Valine 1 TMS", "D-valine", "valine 3TMS"), []
    linked = link_targets([Target(name) for name in names], library, notes)
    assert [target.rt_min for target in linked] == [9.2, 7.3, None, None]
    assert "L-Valine (2TMS) (9.20 min, m/z 144) is taken" in notes[0].text
    assert "name it in full, as in 'L-Valine (1TMS)'" in notes[0].text
    (with_own_ions,) = link_targets([Target("valine", 10.4, ions=(Ion(288.0),))], library, [])
    assert with_own_ions.compound is None


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("VALINE", [0]),
        ("amino acid", [0]),
        ("72-18-4", [0]),
        ("1005-1020", [1, 2]),
        ("near RT 10-11", [1, 2]),
        ("", [0, 1, 2]),
    ],
)
def test_library_search(query, rows):
    valine = compound(
        "L-valine", PEAKS, 9, 900, cas="72-18-4", synonyms=("2-amino-3-methylbutanoic acid",)
    )
    index = LibraryIndex(Library((valine, NEAR, NEAR)))
    assert index.search(query).tolist() == rows
    assert index.search("", duplicates_only=True).tolist() == [1, 2]


def test_analyte_6_gets_the_ions_that_the_r_package_gives(reference, tmp_path):
    project = add_libraries(Project(), [reference / "plasma/library.msl"], Report())
    project = add_targets(project, written(tmp_path / "t.txt", 'Name "Analyte 6"'), Report())
    assert chosen(with_settings(project, "ions", penalty="published", delta_ri=20)) == (
        170,
        171,
        185,
        143,
    )
    assert chosen(with_settings(project, "ions", penalty="published")) == (170, 171, 185, 143)


def test_mean_quantifier_purity_of_each_way_of_choosing(tissue, optimised_tissue):
    """Worked out here, with every record of the library counted."""
    records = tissue.library.compounds
    spectra = np.array([record.spectrum.at(np.arange(1200)) for record in records])
    times = np.array([record.rt_min for record in records])
    own = np.array([target.compound.spectrum.at(np.arange(1200)) for target in tissue.targets])
    overlap = np.array([np.exp(-0.5 * ((times - t.rt_min) * 20) ** 2) for t in tissue.targets])
    purity = own / (overlap @ spectra + 1e-12)

    def mean(masses):
        return purity[np.arange(50), masses].mean()

    def by_penalty(**settings):
        project = optimise(with_settings(tissue, "ions", **settings), Report())
        return mean([target.masses[0] for target in project.targets])

    assert mean(own.argmax(axis=1)) == pytest.approx(0.57, abs=0.01)
    assert by_penalty(penalty="published", delta_ri=20, silylated="no") == pytest.approx(
        0.74, abs=0.015
    )
    assert by_penalty(delta_ri=20) == pytest.approx(0.79, abs=0.01)
    assert mean([target.masses[0] for target in optimised_tissue.targets]) >= 0.8
    assert mean((purity * (own >= 0.05)).argmax(axis=1)) == pytest.approx(0.82, abs=0.01)


def test_a_real_background_gives_cleaner_quantifiers(tissue, optimised_tissue, tissue_backgrounds):
    measured = tissue.with_batch(backgrounds=tissue_backgrounds)
    ranker = Ranker(measured)

    def purity(project):
        rankings = [ranker.rank(target, IonSettings()) for target in project.targets]
        return np.nanmean([r.measured_purity[r.index(r.target.masses[0])] for r in rankings])

    assert purity(optimise(measured, Report())) > purity(optimised_tissue)


def test_a_target_in_the_background_is_not_its_own_interference(
    tissue, tissue_backgrounds, tmp_path
):
    targets = written(
        tmp_path / "t.csv",
        "Name\nL-glutamic acid [major]\n[439183] 3-phosphoglyceric acid [16.504]",
    )
    project = add_targets(replace(tissue, targets=()), targets, Report())
    project = optimise(project.with_batch(backgrounds=tissue_backgrounds), Report())
    ranking = rank(project)
    assert ranking.measured_purity[ranking.index(246)] > 0.95
    observed = adopt_from_background(project, Report()).targets
    assert [target.rt_min for target in observed] == pytest.approx([14.51, 16.73], abs=0.01)
    assert observed[0].masses == project.targets[0].masses
    assert any(mz % 1 for mz in observed[0].mz)
