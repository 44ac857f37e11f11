"""Gives the application its style, in light, in dark, or as the system has it."""

from dataclasses import asdict
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QMainWindow

from simat_gui.resource_files import resource
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.looks import DARK, LIGHT, Scheme, use_scheme

THEMES = "System", "Light", "Dark"


def chosen_theme() -> str:
    name = str(dialogs.preferences().value("theme", ""))
    return name if name in THEMES else "System"


def set_theme(name: str) -> None:
    dialogs.preferences().setValue("theme", name)
    apply_theme()


def apply_theme() -> None:
    name = chosen_theme()
    is_system_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    colours = DARK if name == "Dark" or (name == "System" and is_system_dark) else LIGHT
    use_scheme(colours)
    path = resource("style/window.qss")
    template = Template(path.read_text(encoding="utf-8"))
    sheet = template.substitute(asdict(colours), images=path.parent.as_posix())
    # The sheet is the window's, and its dialogs inherit it. As the application's, it would be
    # applied anew each time a widget gets a parent, and a page would take twice as long to build.
    for window in QApplication.topLevelWidgets():
        if isinstance(window, QMainWindow) and window.styleSheet() != sheet:
            window.setStyleSheet("")  # under a style sheet, widgets would keep their old palette
            QApplication.setPalette(_palette(colours))
            window.setStyleSheet(sheet)


def _palette(colours: Scheme) -> QPalette:
    palette, role = QPalette(QColor(colours.paper), QColor(colours.paper)), QPalette.ColorRole
    texts = role.Text, role.WindowText, role.ButtonText, role.HighlightedText, role.ToolTipText
    for roles, hue in (
        (texts, colours.text),
        ((role.Base, role.ToolTipBase), colours.paper),
        ((role.AlternateBase,), colours.stripe),
        ((role.Highlight,), colours.selection),
        ((role.Link, role.Accent), colours.accent),
        ((role.PlaceholderText,), colours.muted),
    ):
        for one in roles:
            palette.setColor(one, QColor(hue))
    for one in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, one, QColor(colours.disabled))
    return palette
