"""Works the real window with real mouse and key events."""

import sys
import time
from pathlib import Path

from PySide6.QtCore import QPoint, QPointF, QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QFileDialog,
    QMenu,
    QMessageBox,
)

from simat_gui.core.formats.project_file import Document, read_project
from simat_gui.core.support.messages import InputError
from simat_gui.ui.shell.main_window import MainWindow
from simat_gui.ui.shell.pages import PAGES
from simat_gui.ui.widgets import picker
from simat_gui.ui.widgets.controls import Tabs

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN, SHIFT, CONTROL = (
    getattr(Qt.KeyboardModifier, f"{name}Modifier") for name in ("No", "Shift", "Control")
)


def _plain(text):
    return text.replace("&", "").partition("\t")[0].strip(" \u2026")


def menu_of(item):
    """`QAction.menu` lets older versions of PySide6 delete the menu."""
    menus = (widget for widget in QApplication.allWidgets() if isinstance(widget, QMenu))
    return next((menu for menu in menus if menu.menuAction() is item), None)


def buttons_saying(widget, text):
    buttons = [
        b
        for b in widget.findChildren(QAbstractButton)
        if _plain(b.text() or b.accessibleName()) == text
    ]
    return [b for b in buttons if b.isVisible() and not b.visibleRegion().isEmpty()]


def press(widget, text):
    """Click the visible button that says this."""
    button, *_ = buttons_saying(widget, text)
    assert button.isEnabled(), text
    QTest.mouseClick(button, LEFT, pos=QPoint(8, button.height() // 2))


class Driver:
    def __init__(self, monkeypatch, folder):
        self._monkeypatch, self.folder = monkeypatch, folder
        self._raised, self.expects_a_bug = [], False
        monkeypatch.setattr(sys, "excepthook", lambda _, error, __: self._fail_with(error))
        self.window = MainWindow()
        self.controller, self.panels, self.errors = self.window.controller, self.window.pages, []
        self.commands = self.window.commands
        self.controller.failed.connect(self._note_failure)
        self.window.resize(1366, 740)
        self.window.show()
        self.settle()

    @property
    def project(self):
        return self.controller.project

    def _note_failure(self, error):
        self.errors.append(error)
        if not isinstance(error, InputError) and not self.expects_a_bug:
            self._fail_with(error)

    def _fail_with(self, error):
        """An open dialog is closed, or the test would wait in it for good."""
        self._raised.append(error)
        if dialog := QApplication.activeModalWidget():
            dialog.reject()

    def settle(self):
        deadline, calm = time.monotonic() + 60, 0
        while calm < 3:
            assert time.monotonic() < deadline
            QApplication.processEvents()
            if self._raised:
                raise self._raised.pop(0)
            if self.controller.idle and self.window.settled:
                calm += 1
            else:
                calm = 0
                time.sleep(0.002)

    def shut(self):
        for dialog in QApplication.topLevelWidgets():
            if dialog.parent() is not None:
                dialog.close()
        self.controller.cancel()
        self.controller.session.reset(Document(self.project))
        self.window.close()
        self.window.deleteLater()

    def load(self, project):
        self.controller.session.reset(Document(project))
        self.controller.apply("", lambda unchanged: unchanged)
        self.settle()

    def will_choose(self, *paths):
        names = list(map(str, paths))
        self._monkeypatch.setattr(picker, "pick", lambda *_: list(map(Path, names)))
        answers = {
            "getOpenFileName": (names[0], ""),
            "getSaveFileName": (names[0], ""),
            "getExistingDirectory": names[0],
        }
        for function, answer in answers.items():
            self._monkeypatch.setattr(QFileDialog, function, lambda *_, answer=answer: answer)

    def will_answer(self, work):
        """Call `work` with the next modal dialog, or press the button of that name in it."""

        def look():
            if (dialog := QApplication.activeModalWidget()) is None:
                QTimer.singleShot(10, self.window, look)
            else:
                press(dialog, work) if isinstance(work, str) else work(dialog)

        QTimer.singleShot(10, self.window, look)

    def dismiss(self):
        """The text of the message box on screen."""
        box = QApplication.activeModalWidget()
        assert isinstance(box, QMessageBox)
        text = box.text()
        press(box, "OK")
        self.errors.clear()
        self.settle()
        return text

    def click(self, text, *paths, within=None):
        if paths:
            self.will_choose(*paths)
        steps = self.window.header.buttons.items()
        spaces = [space for space, own in steps if any(_plain(b.text()) == text for b in own)]
        for name in (*spaces, *PAGES) if within is None else ():
            if not buttons_saying(self.window, text):  # it is on another page
                self.window.show_panel(name)
                self.settle()
        press(within or self.window, text)
        self.settle()

    def menu(self, title, *items):
        """Click through the menu bar."""
        bar = self.window.menuBar()
        menu = next(menu_of(item) for item in bar.actions() if _plain(item.text()) == title)
        menu.popup(bar.mapToGlobal(bar.pos()))
        self.choose(*items)

    def choose(self, *items):
        """Click items of the menu that is open."""
        menu = QApplication.activePopupWidget()
        for text in items:
            item = next(one for one in menu.actions() if _plain(one.text()) == text)
            assert item.isEnabled(), text
            QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(item).center())
            if menu := menu_of(item):
                menu.popup(QPoint(300, 0))
        self.settle()

    def export(self, folder, work=lambda dialog: None):
        def fill(dialog):
            work(dialog)
            press(dialog, "Browse")
            press(dialog, "Export")

        self.will_answer(fill)
        self.click("Export results", folder)

    def show(self, title):
        """Click the tabs that lead to a page, or to a panel of one."""
        pages, header = self.window.pages, self.window.header
        if title == "Review":
            return self.click_tab(header.workspaces, title)
        name = pages.holding(title) or self.window.page
        if header.workspaces.chosen != "Review":
            # As if this page had been the last in Review, so that no other is built on the way.
            with QSignalBlocker(header.review_pages):
                header.review_pages.choose(name)
        self.click_tab(header.workspaces, PAGES[name].workspace)
        if name in header.review_pages.values:
            self.click_tab(header.review_pages, name)
        page = pages.currentWidget()
        if title == name:
            return page
        tabs = next((tabs for tabs in page.findChildren(Tabs) if title in tabs.values), None)
        if tabs is not None and tabs.isVisible():
            self.click_tab(tabs, title)
        else:
            page.bring_forward(title)
            self.settle()
        assert page.parts[title].isVisible()
        return page.parts[title]

    def click_tab(self, tabs, value):
        position = tabs.values.index(value)
        assert tabs.isTabVisible(position)
        QTest.mouseClick(tabs, LEFT, pos=tabs.tabRect(position).center())
        self.settle()

    def keys(self, sequence, widget=None):
        self.window.activateWindow()
        # qWaitForWindowActive is content with a dialog of the window that has just closed.
        deadline = time.monotonic() + 10
        while QApplication.activeWindow() is not self.window:
            assert time.monotonic() < deadline
            QTest.qWait(1)
        if widget is not None:
            widget.setFocus()
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(sequence))
        self.settle()

    def click_cell(self, view, row, column=0, modifier=PLAIN):
        if isinstance(column, str):
            column = [c.title for c in view.columns].index(column)
        model = view.model()
        index = model.index(row, column)
        view.scrollTo(index)
        QTest.mouseClick(view.viewport(), LEFT, modifier, view.visualRect(index).center())
        self.settle()

    def type_into(self, field, text):
        QTest.keyClick(field, Qt.Key.Key_A, CONTROL)
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)
        self.settle()

    def edit_cell(self, table, row, column, text, modifier=PLAIN):
        self.click_cell(table, row, column, modifier)
        QTest.keyClick(table, Qt.Key.Key_F2)
        editor = table.indexWidget(table.currentIndex())
        if hasattr(editor, "findText"):
            self.pick(editor, text)
            QTest.keyClick(editor, Qt.Key.Key_Return)
            self.settle()
        else:
            self.type_into(editor, text)

    def pick(self, box, text):
        if isinstance(box, Tabs):
            texts = [box.tabText(n).rstrip(" 0123456789") for n in range(box.count())]
            return self.click_tab(box, box.values[texts.index(text)])
        wanted = box.findText(text)
        assert wanted >= 0
        while box.currentIndex() != wanted:
            QTest.keyClick(box, Qt.Key.Key_Down if box.currentIndex() < wanted else Qt.Key.Key_Up)
        self.settle()

    def _hover(self, plot, x, y):
        point = plot.mapFromScene(plot.view.mapViewToScene(QPointF(x, y)))
        for nudge in (1, 0):
            QTest.qWait(15)  # pyqtgraph drops moves that come too quickly
            QTest.mouseMove(plot.viewport(), point + QPoint(0, nudge))
        return point

    def click_plot(self, plot, x, y, button=LEFT, double=False):
        point = self._hover(plot, x, y)
        if double:
            QTest.mouseDClick(plot.viewport(), button, pos=point)
            QTest.mouseRelease(plot.viewport(), button, pos=point)
        else:
            QTest.mouseClick(plot.viewport(), button, pos=point)
        self.settle()

    def drag(self, plot, start, end, modifier=PLAIN, by_way_of=None):
        QTest.mousePress(plot.viewport(), LEFT, modifier, self._hover(plot, *start))
        self._hover(plot, *(by_way_of or ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)))
        QTest.mouseRelease(plot.viewport(), LEFT, modifier, self._hover(plot, *end))
        self.settle()

    def survives_saving_and_undoes(self, start):
        """The project as it is now comes back from its file, and undo leads to `start`."""
        end, path = self.project, self.folder / "check.simat"
        self.will_choose(path)
        self.keys(QKeySequence.StandardKey.Save)
        assert read_project(path).project == end
        while self.controller.session.undo_label:
            self.keys(QKeySequence.StandardKey.Undo)
        assert self.project is start
        self.will_answer("Discard")
        self.keys(QKeySequence.StandardKey.Open)
        assert self.project.curated == end.curated
