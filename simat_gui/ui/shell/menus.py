"""The menu bar."""

from collections.abc import Callable, Sequence

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox

from simat_gui import __version__
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.dialogs.audit import AuditDialog
from simat_gui.ui.shell.dialogs.manual import ManualDialog
from simat_gui.ui.widgets.controls import action

_ABOUT = (
    f"SIMAT GUI {__version__}\n\nDesigns GC-MS SIM methods, and finds, reviews and measures their peaks."
    "\n\nIt builds on the methods of SIMAT (Nezami Ranjbar and others, 2015), TargetSearch, Baitmet"
    " and Tsugawa's SIMCA annotation.\n\nMIT licence. It uses Qt under the LGPL."
)


def _fill(menu: QMenu, items: Sequence[QAction | QMenu | None]) -> QMenu:
    for item in items:
        if item is None:
            menu.addSeparator()
        elif isinstance(item, QMenu):
            menu.addMenu(item)
        else:
            menu.addAction(item)
    return menu


def _without_shortcut(source: QAction) -> QAction:
    """A menu's copy of an action.

    Its one-letter shortcut would fire while stepping through menus.
    """
    item = QAction(f"{source.text()}\t{source.shortcut().toString()}", source)
    item.setStatusTip(source.statusTip())
    item.setEnabled(source.isEnabled())
    source.enabledChanged.connect(item.setEnabled)
    item.triggered.connect(source.trigger)
    return item


def build_menus(
    window: QMainWindow,
    c: Commands,
    discover_items: Sequence[QAction],
    view_items: Sequence[QAction | QMenu | None],
    page_in_hand: Callable[[], str],
) -> None:
    files = c.files
    close = action(window, "&Quit", "Close the window", window.close, QKeySequence.StandardKey.Quit)
    audit = action(
        window,
        "Audit trail\u2026",
        "See who changed what, and when",
        lambda: AuditDialog(window, c.controller).show(),
    )
    about = action(
        window,
        "&About SIMAT GUI",
        "Version and licence",
        lambda: QMessageBox.about(window, "About SIMAT GUI", _ABOUT),
    )
    manual = action(
        window,
        "&Manual",
        "Read the manual",
        lambda: ManualDialog(window).show(),
    )
    in_hand = action(
        window,
        "Help on this &page",
        "Read the manual's page on it",
        lambda: ManualDialog(window, page_in_hand()).show(),
        QKeySequence.StandardKey.HelpContents,
    )
    exports = _fill(
        QMenu("Export method", window), [*c.exports.method.values(), c.exports.change_instrument]
    )
    read = c.inputs
    menus: dict[str, Sequence[QAction | QMenu | None]] = {
        "&File": [
            files.new, files.open_project, read.add_run_folder, files.recent,
            _fill(QMenu("Demos", window), [*files.demos, None, files.save_demos]), None,
            c.batch.new_batch, c.batch.from_method, c.batch.watch.toggle, None,
            files.save_project, files.save_as, None, c.method.open, c.method.save, None,
            exports, c.exports.results, c.exports.figures, None, close,
        ],
        "&Edit": [c.undo, c.redo, None, audit, None, c.settings],
        "&Design": [
            read.add_library, read.add_targets, read.paste_targets, c.batch.propose, read.add_ri_table, None,
            c.optimise, c.force_optimise, c.method.propose_standards, c.method.move_borders, None,
            read.add_background, c.observed_times, c.observed_masses,
            read.remove_backgrounds, None, read.import_method, c.exports.sim_table,
        ],
        "&Review": [
            read.add_runs, read.add_samples, read.propose_samples, read.forget_answers,
            read.edit_levels, read.add_markers, read.relink, None,
            c.find_peaks, c.method.update_times, c.method.learn_again, c.method.show_references, None,
            c.verdict.repeat, c.verdict.report_from_here, c.batch.rules, c.verdict.sign, None,
            *map(_without_shortcut, c.review.all),
        ],
        "Di&scover": discover_items,
        "&View": view_items,
        "&Help": [in_hand, manual, about],
    }  # fmt: skip
    # macOS moves these to the application's menu, and must not guess by the others' names.
    roles = QAction.MenuRole
    close.setMenuRole(roles.QuitRole)
    about.setMenuRole(roles.AboutRole)
    c.settings.setMenuRole(roles.PreferencesRole)
    c.settings.setShortcut(QKeySequence("Ctrl+,"))
    for title, items in menus.items():
        _fill(window.menuBar().addMenu(title), items)
