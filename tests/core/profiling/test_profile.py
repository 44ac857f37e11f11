from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from simat_gui import core
from simat_gui.core.formats.runs.andi import write_andi
from simat_gui.core.formats.runs.run_files import read_run
from simat_gui.core.model.library.compound import Library
from simat_gui.core.profiling.deviation_charts import deviations_across_runs, deviations_of_all
from simat_gui.core.profiling.pure_spectra import by_principal_component
from simat_gui.core.retention.ladder import alkane_ladder
from simat_gui.core.session.audit import describe_change
from simat_gui.core.steps.batch import curation
from simat_gui.core.steps.profile import discovery
from tests.builders import compound, rows_of, scans_of, with_settings

A = {73: 999, 100: 800, 130: 500, 160: 300, 190: 150, 220: 90}
B = {73: 999, 110: 700, 140: 450, 160: 400, 205: 200, 235: 100}
STRANGER = {91: 999, 121: 600, 151: 400, 181: 250, 211: 120}


def write_full_scan(path, peaks, seed=0):
    """Peaks are (spectrum, seconds, area of an ion of intensity 1000)."""
    time_s, masses = 60 + 0.25 * np.arange(400), np.arange(70, 240)
    signal = np.full((len(time_s), len(masses)), 100.0)
    for spectrum, at_s, area in peaks:
        for mass, share in spectrum.items():
            signal[:, mass - 70] += area * share / 1000 * norm.pdf(time_s, at_s, 1)
    signal = np.random.default_rng(seed).poisson(signal)
    write_andi(
        path, scans_of([dict(zip(masses, row, strict=True)) for row in signal], 0.25), "SIMULATED"
    )
    return path


def profiled(folder, runs, library, **settings):
    paths = [write_full_scan(folder / f"r{n}.cdf", peaks, n) for n, peaks in enumerate(runs)]
    project = with_settings(core.Project(Library(tuple(library))), "profile", **settings)
    return core.profile(core.add_runs(project, paths, core.Report()), core.Report())


def hits_of(project):
    return {hit.name: hit for hit in discovery.curated_hits(project)}


@pytest.mark.parametrize("strategy", ["deconvolve", "correlate"])
def test_overlapping_compounds_get_their_own_areas_and_spectra(tmp_path, strategy):
    library = (
        compound("A", A, 100 / 60),
        compound("B", B, 103 / 60),
        compound("Not here", STRANGER, 2),
    )
    hits = hits_of(profiled(tmp_path, [[(A, 100, 1e6), (B, 103, 2e6)]], library, strategy=strategy))
    assert {name: hit.status for name, hit in hits.items()} == {
        "A": "found",
        "B": "found",
        "Not here": "absent",
    }
    for hit, spectrum, area, at_s in ((hits["A"], A, 1e6, 100), (hits["B"], B, 2e6, 103)):
        assert hit.rt_min * 60 == pytest.approx(at_s, abs=0.2)
        assert hit.quantities[0] == pytest.approx(area * spectrum[hit.masses[0]] / 1000, rel=0.05)
    assert hits["A"].spectrum.at(np.array([110, 140])).max() < 0.02


def test_orthogonal_signal_deconvolution_can_be_chosen(tmp_path):
    runs, library = [[(A, 100, 1e6), (B, 103, 2e6)]], [compound("A", A, 100 / 60)]
    by_osd, by_projection = (
        hits_of(profiled(tmp_path, runs, library, pure_spectrum=way))["A"]
        for way in ("osd", "projection")
    )
    assert by_osd.status == "found" and by_osd.score != by_projection.score
    true_area = 1e6 * A[by_osd.masses[0]] / 1000
    assert by_osd.quantities[0] == pytest.approx(true_area, rel=0.05)
    assert by_osd.spectrum.at(np.array([110, 140])).max() < 0.02


def test_the_principal_component_is_the_compounds_and_not_the_largest():
    shape, other = np.array([0, 0.5, 1, 0.5, 0]), np.array([0, 0.25, 0.5, 0.75, 1])  # uncorrelated
    signal = np.outer([100, 40, 0], shape) + np.outer([0, 0, 900], other)
    assert by_principal_component(signal, shape)[0] == pytest.approx([100, 40, 0], abs=1e-9)


def test_the_deviations_are_what_was_found_less_the_librarys(tmp_path):
    runs = [[(A, 101, 1e6), (B, 128, 1e6)], [(A, 102, 1e6), (B, 128, 1e6)]]
    project = profiled(tmp_path, runs, [compound("A", A, 100 / 60), compound("B", B, 130 / 60)])
    hits, results = hits_of(project), project.profile_batch.curated
    across = deviations_across_runs(hits["A"], results)
    assert [point.cell for point in across.points] == [("r0", "A"), ("r1", "A")]
    assert [point.y for point in across.points] == pytest.approx([1, 2], abs=0.15)
    medians = deviations_of_all(list(hits.values()), results).series[1].points
    assert [(point.x, point.y) for point in medians] == [
        pytest.approx((100 / 60, 1.5), abs=0.15),
        pytest.approx((130 / 60, -2), abs=0.15),
    ]


def test_one_peak_goes_to_one_entry(tmp_path):
    library = compound("Isomer", A | {130: 350}, 102 / 60), compound("A", A, 100 / 60)
    hits = hits_of(profiled(tmp_path, [[(A, 100, 1e6)]], library))
    assert (hits["A"].ambiguous_with, hits["Isomer"].ambiguous_with) == (("Isomer",), ("A",))
    assert hits["Isomer"].status == "absent"


def test_unknowns_are_aligned_and_holes_are_filled(tmp_path):
    runs = [
        [(A, 100, 1e6), (STRANGER, at_s, area)] for at_s, area in ((130, 1e6), (131, 5e5), (130, 0))
    ]
    core.export_profile(profiled(tmp_path, runs, [compound("A", A, 100 / 60)]), tmp_path)
    (_, areas), (_, filled) = (
        rows_of(tmp_path / "intensities.csv"),
        rows_of(tmp_path / "filled.csv"),
    )
    assert areas["compound"].startswith("Unknown")
    assert float(areas["r0"]) / float(areas["r1"]) == pytest.approx(2, rel=0.03)
    assert 0 <= float(areas["r2"]) < 500
    assert filled["r0"] == filled["r1"] != filled["r2"]


def test_edits_outlive_profiling_again_and_saving(tmp_path):
    before = profiled(tmp_path, [[(A, 100, 1e6)]], [compound("A", A, 100 / 60)])
    edited = discovery.edit_profile(
        before, lambda batch: curation.mark_absent(batch, [("r0", "A")])
    )
    assert describe_change(before, edited)[1] == "A in r0: absent, marked absent"
    core.save_project(core.profile(edited, core.Report()), tmp_path / "p.simat")
    hit = hits_of(core.load_project(tmp_path / "p.simat"))["A"]
    assert (hit.status, hit.quantities) == ("absent", (None,))


def test_an_unknown_in_the_background_moves_the_quantifier(tmp_path):
    sharing = STRANGER | {73: 999, 100: 999, 160: 500, 220: 500, 190: 500}
    project = profiled(
        tmp_path, [[(A, 100, 1e6), (sharing, 104, 1e6)]], [compound("A", A, 100 / 60)]
    )
    plain = discovery.add_hits_to_targets(project, ["A"], core.Report())
    informed = core.optimise(discovery.use_as_background(plain), core.Report())
    assert [p.targets[0].ions[0].mz for p in (plain, informed)] == [100, 130]


def test_the_apex_search_follows_the_amounts_in_raw_runs(tmp_path):
    amounts = np.array([1, 2, 4, 8, 16])
    runs = [[(A, 100, 1e5 * amount)] for amount in amounts]
    hit = hits_of(profiled(tmp_path, runs, [compound("A", A, 102 / 60)], strategy="apex"))["A"]
    assert (hit.status, set(hit.masses)) == ("found", set(A))
    assert hit.quantities == pytest.approx(amounts / 4, rel=0.03)


def test_a_library_without_times_is_refused(tmp_path):
    with pytest.raises(core.InputError, match="no compound has an RT"):
        profiled(tmp_path, [[]], [compound("A", A)])


@pytest.fixture(scope="module")
def tissue(tissue_library, reference):
    return core.add_runs(tissue_library, [reference / "tissue/3hr_10cGy_10r.D"], core.Report())


def test_decoys_are_not_found_in_the_tissue_run(tissue):
    real = tissue.library.compounds
    times = np.random.default_rng(7).permutation([c.rt_min for c in real])
    decoys = tuple(replace(c, rt_min=time) for c, time in zip(real, times, strict=True))
    hits = core.profile(replace(tissue, library=Library(decoys)), core.Report()).profile.hits
    assert sum(bool(hit.compound) and hit.status == "found" for hit in hits) < 0.01 * len(real)


def test_profile_areas_agree_with_the_traces_even_after_overloaded_peaks(tissue, profiled_tissue):
    assert profiled_tissue.settings.profile.quantity == "profile"
    by_profile = hits_of(profiled_tissue)
    by_ion = hits_of(core.profile(with_settings(tissue, "profile", quantity="ion"), core.Report()))
    found = [name for name, hit in by_profile.items() if hit.compound and hit.status == "found"]
    ratios = np.array(
        [by_profile[name].quantities[0] / by_ion[name].quantities[0] for name in found]
    )
    assert len(found) > 25
    assert np.median(ratios) == pytest.approx(1, abs=0.03)
    assert np.abs(ratios - 1).max() < 0.25


def test_intensities_follow_targetsearch(reference, tmp_path):
    folder, report = reference / "ecoli", core.Report()
    project = core.add_libraries(
        with_settings(core.Project(), "profile", strategy="apex"), [folder / "library.txt"], report
    )
    project = core.add_runs(project, sorted(folder.glob("RI_*.txt")), report)
    core.export_profile(
        core.profile(core.apply_sample_sheet(project, folder / "samples.txt", report), report),
        tmp_path,
    )
    ours = {row.pop("compound"): row for row in rows_of(tmp_path / "intensities.csv")}
    theirs = {row.pop("compound"): row for row in rows_of(folder / "expected_intensities.csv")}
    names = [
        row["compound"]
        for row in rows_of(folder / "expected.csv")
        if int(row["correlating_masses"]) >= 5
    ]
    assert len(names) == 9
    for name in names:
        pairs = [(value, ours[name][f"RI_{run}"]) for run, value in theirs[name].items()]
        known = np.array([pair for pair in pairs if not {"", "NA"} & set(pair)], dtype=float)
        assert np.corrcoef(known.T)[0, 1] > 0.95


def test_an_alkane_ladder_numbers_itself_and_a_sample_is_none(reference):
    ladder, sample = (
        alkane_ladder(read_run(reference / f"formats/mzml/FKB-FA-060-{name}.mzML"))
        for name in ("RI", "A1")
    )
    assert ladder.rt_min[ladder.ri.index(1200)] == pytest.approx(2.255, abs=0.005)
    assert sample is None
