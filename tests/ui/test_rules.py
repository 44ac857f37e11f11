from pypdf import PdfReader
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from simat_gui.ui.shell.dialogs.repeat import RepeatDialog
from simat_gui.ui.shell.dialogs.rules import RulesDialog
from tests.builders import rows_of
from tests.core.quantitation.made_up import batch, run
from tests.ui.driver import buttons_saying, press


def test_the_pah_demo_from_its_verdict_to_a_signed_report(app, tmp_path):
    app.menu("File", "Demos", "PAH batch under EPA 8270E")
    verdict = app.show("Verdict")
    failed = [(p.checks[0].code, p.checks[0].where) for p in verdict.table.rows]
    assert failed == [
        ("ccv", "ccv_2"),
        ("istd_area", "water_4"),
        ("blank", "blank"),
        ("carry_over", "blank"),
        ("surrogate", "water_2"),
    ]
    app.click_cell(verdict.table, 0)
    app.click("Show the peak")
    peak = app.panels["Peak"]
    assert (peak.heading.text(), peak.state.text()) == ("Benzo[a]pyrene in ccv_2", "\u2715 fails V")
    assert verdict.table.current.samples == ("water_3", "water_4")

    app.click("Rules")
    dialog = app.window.findChild(RulesDialog)
    app.pick(dialog.code, "surrogate recovery")
    app.pick(dialog.target, "Terphenyl-d14")
    app.click("Add a limit", within=dialog)
    app.edit_cell(dialog.table, dialog.table.currentIndex().row(), "Low", "40")
    app.type_into(dialog.laboratory, "Test laboratory")
    press(dialog, "Close")
    assert len(verdict.table.rows) == 4

    def sign_anyway(box):
        assert "does not pass" in box.text()
        app.will_answer(lambda box: (box.setTextValue("the reviewer"), press(box, "OK")))
        press(box, "Sign with failures")

    app.will_answer(sign_anyway)
    app.click("Sign off")
    app.export(tmp_path, lambda box: press(box, "A report for each sample"))
    first = PdfReader(tmp_path / "report.pdf").pages[0].extract_text()
    assert "does not pass EPA 8270E (changed)" in first and "Inject again" in first
    text = PdfReader(tmp_path / "sample_reports" / "water_3.pdf").pages[0].extract_text()
    assert all(
        words in text
        for words in (
            "Test laboratory",
            "Reviewed by the reviewer",
            "with failed checks",
            "Total PAH",
            "CCV drift",
        )
    )
    letters = {
        (r["run"], r["target"]): r["qualifiers"] for r in rows_of(tmp_path / "concentrations.csv")
    }
    assert (letters["water_3", "Benzo[a]pyrene"], letters["water_2", "Benzo[a]pyrene"]) == ("V", "")


def test_rules_are_chosen_and_dropped_again(demo_app):
    demo_app.show("Verdict")
    demo_app.click("Rules")
    dialog = demo_app.window.findChild(RulesDialog)
    for name, title in (("ich-m10", "ICH M10"), ("default", "the default checks")):
        dialog.sets.menu().popup(QPoint())
        demo_app.choose(name)
        assert f"does not pass {title}" in demo_app.window.strip.sentence.text()


def test_a_regulation_asks_once_for_the_reason_of_like_edits(app):
    app.load(batch("epa-8270e"))
    panel = app.show("Peak")
    app.controller.select("A", "s1")
    app.will_answer("Cancel")
    app.keys("X", panel)
    assert not app.project.batch.manual_peaks
    app.will_answer(lambda box: (QTest.keyClicks(box.reason, "It is noise"), press(box, "OK")))
    for sample in ("s1", "s3"):
        app.controller.select("A", sample)
        app.keys("X", panel)
    assert [peak.reason for peak in app.project.batch.manual_peaks] == ["It is noise"] * 2
    assert app.controller.session.audit[-1].comment == "It is noise"


def test_one_action_says_that_a_run_was_injected_again(app):
    app.load(batch(more=[run("s2_diluted", a=15, surrogate=2)], s2={"a": 150}))
    assert "Inject again: s2" in app.show("Verdict").summary.text()
    table = app.show("Runs").table
    app.click_cell(table, len(table.rows) - 1)
    app.will_answer(
        lambda box: (
            box.dilution.setValue(10),
            press(box, "It was prepared again"),
            press(box, "OK"),
        )
    )
    app.click("Injected again")
    repeat = app.project.samples["s2_diluted"]
    assert (repeat.repeat_of, repeat.prepared_again) == ("s2", True)
    assert "The reported results pass" in app.window.strip.sentence.text()


def test_no_unrelated_sample_is_proposed_as_the_first_injection(app):
    dialog = RepeatDialog(app.window, batch(), "s3")
    dialog.open()
    assert dialog.earlier.currentText() == ""
    assert not buttons_saying(dialog, "OK")[0].isEnabled()
    dialog.earlier.setCurrentText("s2")
    assert buttons_saying(dialog, "OK")[0].isEnabled()


def test_a_regulation_asks_for_the_reason_of_each_removed_run(app):
    app.load(start := batch("epa-8270e"))
    table, asked = app.show("Runs").table, []

    def remove(name, answer):
        app.click_cell(table, [run.name for run in table.rows].index(name))
        app.will_answer(answer)
        app.click("Remove")

    def give(reason):
        def answer(box):
            asked.append(box.findChild(QLabel).text())
            QTest.keyClicks(box.reason, reason)
            press(box, "OK")

        return answer

    remove("s1", "Cancel")
    assert app.project is start
    remove("s1", give("A cracked vial"))
    remove("s3", give("Of another client"))
    reasons = {name: one.reason for name, one in app.project.batch.still_removed.items()}
    assert reasons == {"s1": "A cracked vial", "s3": "Of another client"}
    assert asked[1].startswith("s3: removed from the batch.")
