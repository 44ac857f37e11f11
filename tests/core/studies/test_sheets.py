import pytest

from simat_gui.core.formats.tables.sample_sheets import read_samples
from tests.builders import written


def read(tmp_path, header, *cells):
    """Two runs of the group g for each cell."""
    rows = [f"r{n},g,{cell}" for n, cell in enumerate(cells * 2)]
    path = written(tmp_path / "s.csv", "\n".join([f"File,Group,{header}", *rows]))
    samples = read_samples(path, [], notes := [], runs=[f"r{n}" for n in range(len(rows))])
    return list(samples.values())[: len(cells)], " ".join(note.text for note in notes)


@pytest.mark.parametrize(
    ("cells", "times"),
    [
        (("baseline", "D2", "day 10"), [0, 2, 10]),
        (("0:30", "2:00", "24:00"), [0.5, 2, 24]),
        (("1 h", "-30 min", "T2 h"), [1, -0.5, 2]),
    ],
)
def test_time_points_are_read_as_people_write_them(tmp_path, cells, times):
    assert [sample.time for sample in read(tmp_path, "Time", *cells)[0]] == times


def test_a_time_point_that_cannot_be_read_marks_its_sample(tmp_path):
    (first, second), _ = read(tmp_path, "Time", "2", "late")
    assert (first.time, first.unread, second.unread[0][0]) == (2, (), "time")


@pytest.mark.parametrize(
    ("header", "told"), [("Day", "head the column Time"), ("Sample ID", "head the column Specimen")]
)
def test_a_column_that_hints_at_another_design_is_named(tmp_path, header, told):
    assert told in read(tmp_path, header, "1", "7")[1]


def test_a_repeat_of_another_groups_run_is_named(tmp_path):
    path = written(tmp_path / "s.csv", "File,Group,Repeat of\na,ctrl,\nb,drug,a")
    read_samples(path, [], notes := [], runs=["a", "b"])
    assert "'b' is of the group 'drug', but repeats 'a'" in notes[0].text


def test_a_group_with_two_tracers_is_named(tmp_path):
    assert "several tracers" in read(tmp_path, "Tracer", "13C-Glc", "13C-Gln")[1]
    assert "several tracers" not in read(tmp_path, "Tracer", "13C-Glc", "cold")[1]


def test_genotypes_stay_apart_and_spellings_of_a_dose_do_not(tmp_path):
    written_as = "-/-", "AA", "Aa", "aa", "1", "1.0", "1.05", "2 uM", "2 \u00b5M"
    rows = [f"r{n},{group}" for n, group in enumerate(written_as)]
    samples = read_samples(written(tmp_path / "s.csv", "\n".join(["File,Group", *rows])), [], [])
    groups = [sample.group for sample in samples.values()]
    assert groups == ["-/-", "AA", "Aa", "aa", "1", "1", "1.05", "2 uM", "2 uM"]


@pytest.mark.parametrize("cells", [("+", "-"), ("13C-Glc", ""), ("13C-Glc", "NA"), ("x", "")])
def test_a_blank_beside_a_tracer_means_no_tracer(tmp_path, cells):
    assert [sample.unlabelled for sample in read(tmp_path, "Tracer", *cells)[0]] == [False, True]
