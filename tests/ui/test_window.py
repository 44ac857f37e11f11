import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from simat_gui.ui.widgets import dialogs
from tests.ui.driver import menu_of


def test_a_page_is_built_when_it_is_first_shown(app):
    assert set(app.window.pages.built) == {"Start"}
    app.keys("Ctrl+2")
    assert set(app.window.pages.built) == {"Start", "Samples"}


def test_plots_follow_a_change_to_the_dark_scheme(demo_app):
    gallery = demo_app.show("Gallery")
    demo_app.controller.select(run="qc_1")
    demo_app.pick(gallery.mode, "Overlaid")
    assert gallery.overlay.key["qc_1"].opts["pen"].color().lightness() < 100
    demo_app.menu("View", "Theme", "Dark")
    assert gallery.overlay.key["qc_1"].opts["pen"].color().lightness() > 200
    assert gallery.overlay.backgroundBrush().color().lightness() < 100
    assert gallery.shared.palette().windowText().color().lightness() > 200


def test_every_setting_explains_itself(app):
    for form in app.window.commands.settings_dialog.forms.values():
        for name, field in form.fields.items():
            assert "Default: " in field.toolTip(), name
            assert not hasattr(field, "suffix") or field.suffix().strip(), name


@pytest.mark.parametrize(
    ("key", "answer"), [(Qt.Key.Key_Return, "Save"), (Qt.Key.Key_Escape, None)]
)
def test_enter_saves_and_escape_cancels(app, key, answer):
    app.will_answer(lambda box: QTest.keyClick(box, key))
    assert dialogs.ask(app.window, "Unsaved.", "Save", "Discard") == answer


def test_an_opened_project_starts_at_its_worst_peak(app, demo_path):
    app.will_choose(demo_path)
    app.keys("Ctrl+O")
    assert app.controller.peak.status == "review"
    assert app.controller.target == "Malic acid 3TMS"


def test_a_letter_typed_in_the_menus_is_no_verdict(demo_app):
    demo_app.show("Grid")
    demo_app.keys("N")
    before, bar = demo_app.project, demo_app.window.menuBar()
    bar.setFocus()
    demo_app.keys("X")
    assert demo_app.project is before
    menu = next(menu_of(item) for item in bar.actions() if item.text() == "&Review")
    absent = next(item for item in menu.actions() if item.text().startswith("Absent"))
    menu.popup(bar.mapToGlobal(bar.pos()))
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(absent).center())
    assert [peak.status for peak in demo_app.project.batch.manual_peaks] == ["absent"]
