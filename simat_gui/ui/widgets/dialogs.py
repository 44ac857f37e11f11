"""File choosers and message boxes. Their text is never read as HTML."""

from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QMessageBox, QWidget

from simat_gui.ui.widgets import picker

_MOST_RECENT = 10
LIBRARIES = "Libraries (*.msl *.msp *.jdx *.dx *.txt *.MSL *.MSP *.JDX);;All files (*)"
TABLES = "Tables (*.csv *.tsv *.txt *.xlsx *.xls *.cal *.msl *.msp *.CSV *.TXT *.MSL *.MSP);;All files (*)"
RUNS = "Runs (*.cdf *.CDF *.nc *.mzML *.mzXML *.mzml *.mzxml *.gz *.ms *.MS);;All files (*)"
ANY_INPUT = "Runs, tables and libraries (*)"
ACQUISITIONS = (
    "Agilent methods and SIM runs (*.ms *.MS acqmeth.txt *.cdf *.CDF *.mzML);;All files (*)"
)
METHODS = "SIMAT methods and projects (*.simatm *.simat)"
PROJECTS = "SIMAT projects (*.simat)"


def preferences() -> QSettings:
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "simat-gui", "window")


def recent() -> list[Path]:
    """The projects and methods that were last used, the latest first."""
    return [Path(name) for name in str(preferences().value("recent", "")).split("\n") if name]


def remember(path: Path) -> None:
    paths = list(dict.fromkeys([path.absolute(), *recent()]))
    preferences().setValue("recent", "\n".join(map(str, paths[:_MOST_RECENT])))


def _last_folder() -> str:
    return str(preferences().value("folder", ""))


def _remembered(names: list[str]) -> list[Path]:
    paths = [Path(name) for name in names if name]
    if paths:
        preferences().setValue("folder", str(paths[0].parent))
    return paths


def open_files(parent: QWidget, title: str, kinds: str) -> list[Path]:
    """Ask for files, folders, or both."""
    return _remembered(list(map(str, picker.pick(parent, title, _last_folder(), kinds))))


def open_runs(parent: QWidget, title: str, kinds: str = RUNS) -> list[Path]:
    """Ask for runs. Choosing a file inside a `.D` folder chooses the folder."""
    paths = (
        path.parent if path.suffix.lower() == ".ms" and path.parent.suffix.lower() == ".d" else path
        for path in open_files(parent, title, kinds)
    )
    return list(dict.fromkeys(paths))


def open_file(parent: QWidget, title: str, kinds: str, start: Path | None = None) -> Path | None:
    chosen, _ = QFileDialog.getOpenFileName(parent, title, str(start or _last_folder()), kinds)
    return next(iter(_remembered([chosen])), None)


def folder(parent: QWidget, title: str) -> Path | None:
    return next(
        iter(_remembered([QFileDialog.getExistingDirectory(parent, title, _last_folder())])), None
    )


def save_file(parent: QWidget, title: str, name: str, kinds: str) -> Path | None:
    """Ask where to save. A name without an extension gets that of the chosen kind."""
    chosen, kind = QFileDialog.getSaveFileName(
        parent, title, str(Path(_last_folder()) / name), kinds
    )
    path = next(iter(_remembered([chosen])), None)
    if path is None or f"*{path.suffix.lower()})" in kinds:
        return path
    path = path.with_name(path.name + (kind or kinds).partition("*")[2].partition(")")[0])
    if path.exists() and ask(parent, f"{path.name} already exists.", "Replace") is None:
        return None
    return path


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "SIMAT GUI", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def tell(parent: QWidget, text: str, details: str = "") -> None:
    box = _box(parent, QMessageBox.Icon.Warning, text)
    box.setStandardButtons(QMessageBox.StandardButton.Ok)
    box.setDetailedText(details)
    box.open()


def ask(
    parent: QWidget, text: str, *choices: str, way_out: str = "Cancel", is_grave: bool = False
) -> str | None:
    """Ask a question. Returns the choice that was clicked, or None for `way_out`.

    Enter takes the first choice, unless the question `is_grave`.
    """
    box = _box(parent, QMessageBox.Icon.Question, text)
    roles = QMessageBox.ButtonRole  # each platform puts them in its own order
    buttons = [
        box.addButton(choice, roles.DestructiveRole if choice == "Discard" else roles.AcceptRole)
        for choice in choices
    ]
    leave = box.addButton(way_out, roles.RejectRole)
    box.setDefaultButton(leave if is_grave else buttons[0])
    box.setEscapeButton(leave)
    answers: list[str] = []
    for choice, button in zip(choices, buttons, strict=True):
        button.clicked.connect(lambda _=False, choice=choice: answers.append(choice))
    box.exec()
    return answers[-1] if answers else None


def ok_and_cancel(dialog: QDialog) -> QDialogButtonBox:
    kinds = QDialogButtonBox.StandardButton
    buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons
