from simat_gui.core.support.messages import Note
from simat_gui.core.support.repeated_notes import said_once


def test_a_warning_of_many_files_is_said_once_with_a_count():
    notes = [
        Note(f"lib/r{n}.txt, record {n}: its RT of {n}.5 is read as seconds") for n in range(174)
    ]
    first, other = said_once([*notes, Note("t.csv: something else")])
    assert first.text.startswith(notes[0].text) and "173 more, such as r1.txt, r2.txt" in first.text
    assert other.text == "t.csv: something else"


def test_all_that_is_left_out_and_each_quoted_name_stay_named():
    (merged,) = said_once(
        Note(f"Run left out: runs/r{n}.cdf: is cut short", True) for n in range(20)
    )
    assert merged.skipped and all(f"r{n}.cdf" in merged.text for n in range(20))
    columns = [Note(f"s{n}.csv, header: 'Factor {n}' is unclear") for n in range(9)]
    assert said_once(columns) == columns


def test_notes_that_open_with_one_phrase_name_only_what_differs():
    names = "Urea", "Lactic acid", "Alanine", "Valine"
    (note,) = said_once(Note(f"The ion ratios of {name} are off: by 40%.") for name in names)
    assert note.text.endswith("3 more: Lactic acid, Alanine, Valine.")
