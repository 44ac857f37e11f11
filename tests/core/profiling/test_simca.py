import numpy as np
import pytest

from simat_gui.cli.main import run
from simat_gui.core import InputError, write_library
from simat_gui.core.formats.tables.class_tables import read_classes
from simat_gui.core.profiling.simca import train
from simat_gui.core.steps.profile.class_models import load_model, save_model
from tests.builders import compound, rows_of, spectrum, written

MARKERS = {"amine": (86, 100, 174), "fatty acid": (117, 129, 132), "sugar": (103, 205, 217)}


def member(masses, rng):
    own = dict.fromkeys(rng.integers(250, 500, 2).tolist(), 100)
    return own | {mass: 999 * rng.uniform(0.6, 1) for mass in masses}


@pytest.fixture
def training():
    rng = np.random.default_rng(1)
    return [(name, member(masses, rng)) for name, masses in MARKERS.items() for _ in range(8)]


def test_members_are_taken_in_and_strangers_are_not(training):
    model = train([spectrum(peaks) for _, peaks in training], [name for name, _ in training])
    asked = [
        dict.fromkeys(masses, 800)
        for masses in (*MARKERS.values(), (91, 150, 230), (50, 60), (73, 117, 129))
    ]
    assert [name for name, _ in model.classify(list(map(spectrum, asked)))] == [
        *MARKERS,
        "none",
        "none",
        "none",
    ]
    assert [set(masses) for masses in model.important_masses(3)] == list(map(set, MARKERS.values()))
    assert np.trace(model.cross_validation()) >= 22
    assert min(distance for _, _, distance in model.distances()) > 1


def test_a_class_of_three_is_refused(training):
    with pytest.raises(InputError, match="fatty acid 3"):
        train([spectrum(peaks) for _, peaks in training[:11]], [name for name, _ in training[:11]])


def test_annotate_writes_a_class_for_each_record(training, tmp_path):
    write_library(
        tmp_path / "l.msp", [compound(f"c{n}", peaks) for n, (_, peaks) in enumerate(training)]
    )
    table = written(
        tmp_path / "c.csv",
        "Name;Class\n" + "\n".join(f"c{n};{name}" for n, (name, _) in enumerate(training)),
    )
    arguments = (
        "annotate",
        tmp_path / "l.msp",
        "--train",
        tmp_path / "l.msp",
        "--classes",
        table,
        "--out",
        tmp_path,
    )
    assert run(list(map(str, arguments)), None) == 0
    assert [row["class"] for row in rows_of(tmp_path / "classes.csv")] == [
        name for name, _ in training
    ]
    model, later = tmp_path / "simca_model.json", tmp_path / "later"
    assert (
        run(["annotate", str(tmp_path / "l.msp"), "--model", str(model), "--out", str(later)], None)
        == 0
    )
    for name in ("classes.csv", "cross_validation.csv", "class_distances.csv"):
        assert rows_of(later / name) == rows_of(tmp_path / name)


def test_a_damaged_model_is_refused(training, tmp_path):
    path = tmp_path / "model.json"
    save_model(path, train([spectrum(p) for _, p in training], [name for name, _ in training]))
    whole = path.read_text(encoding="utf-8")
    for text, message in (
        (whole[:-20], "not a whole SIMCA model"),
        ("[1]", "not a whole SIMCA model"),
        (whole.replace('"version":1', '"version":2'), "newer version"),
        (whole.replace('"power":', '"power":-'), "damaged.*power"),
        (whole.replace('"class_name":"amine"', '"class_name":"x"', 1), "member 1: .*classes"),
        (whole.replace('"86":', '"9":', 1), "member 1: .*m/z"),
        (whole.replace('"class_name":"amine"', '"class_name":"sugar"', 5), "4 members"),
    ):
        with pytest.raises(InputError, match=message):
            load_model(written(path, text))


def test_spellings_of_a_class_are_one_class(tmp_path):
    table = written(tmp_path / "c.csv", "Name,Class\na,Fatty acid\nb,fatty-acid.\nc,None")
    assert read_classes(table, []) == [(["a"], "Fatty acid"), (["b"], "Fatty acid")]
