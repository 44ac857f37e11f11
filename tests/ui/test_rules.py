from pypdf import PdfReader
from PySide6.QtCore import QPoint

from simat_gui.ui.shell.dialogs.rules import RulesDialog
from tests.builders import rows_of
from tests.ui.driver import press


def test_the_pah_demo_from_its_verdict_to_a_signed_report(app, tmp_path):
    app.menu("File", "Other demos", "PAH batch under EPA 8270E")
    verdict = app.show("Quality").verdict
    failed = [(p.checks[0].code, p.checks[0].where) for p in verdict.table.rows]
    assert failed == [
        ("ccv", "ccv_2"),
        ("istd_area", "water_4"),
        ("blank", "blank"),
        ("surrogate", "water_2"),
    ]
    app.click_cell(verdict.table, 0)
    assert app.panels["Peak"].heading.text().startswith("Benzo[a]pyrene in ccv_2")
    assert verdict.table.current.samples == ["water_3", "water_4"]

    app.click("Rules")
    dialog = app.window.findChild(RulesDialog)
    app.pick(dialog.code, "surrogate recovery")
    app.pick(dialog.target, "Terphenyl-d14")
    app.click("Add a limit", within=dialog)
    app.edit_cell(dialog.table, dialog.table.currentIndex().row(), "Low", "40")
    app.type_into(dialog.laboratory, "Test laboratory")
    press(dialog, "Close")
    assert len(verdict.table.rows) == 3

    app.will_answer(lambda box: (box.setTextValue("the reviewer"), press(box, "OK")))
    app.click("Sign off")
    app.export(tmp_path, lambda box: press(box, "A report for each sample"))
    first = PdfReader(tmp_path / "report.pdf").pages[0].extract_text()
    assert "does not pass EPA 8270E (changed)" in first and "Inject again" in first
    text = PdfReader(tmp_path / "sample_reports" / "water_3.pdf").pages[0].extract_text()
    assert all(
        words in text
        for words in ("Test laboratory", "Reviewed by the reviewer", "Total PAH", "CCV drift")
    )
    letters = {
        (r["run"], r["target"]): r["qualifiers"] for r in rows_of(tmp_path / "concentrations.csv")
    }
    assert (letters["water_3", "Benzo[a]pyrene"], letters["water_2", "Benzo[a]pyrene"]) == ("V", "")


def test_rules_are_chosen_and_dropped_again(demo_app):
    panel = demo_app.show("Quality")
    default = panel.heading.text()
    demo_app.click("Rules")
    dialog = demo_app.window.findChild(RulesDialog)
    for name, shown in (("ich-m10", True), ("default", False)):
        dialog.sets.menu().popup(QPoint())
        demo_app.choose(name)
        assert (panel.verdict.isVisible(), panel.heading.text() != default) == (shown, shown)
