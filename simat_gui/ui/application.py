"""Start the window."""

import gc
import logging
import sys
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from simat_gui.resource_files import resource
from simat_gui.ui.shell.main_window import LOG_NAME, MainWindow
from simat_gui.ui.shell.project_files import data_folder
from simat_gui.ui.widgets.themes import apply_theme

# How long a job may hold Python's lock. Painting a table waits for it hundreds of times.
_SWITCH_INTERVAL_S = 0.0002
_MOST_TO_COLLECT = 100_000  # objects; going through them takes some 40 ms


def report_errors_in(window: MainWindow) -> None:
    """Have unexpected errors show a dialog and go to the log, without closing the window."""
    with suppress(OSError):  # with nowhere to log, the dialog still has the details
        data_folder().mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(
            data_folder() / LOG_NAME, maxBytes=1 << 20, backupCount=1, encoding="utf-8", delay=True
        )
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        logging.getLogger("simat_gui").addHandler(handler)
    told: set[str] = set()

    def hook(kind: type[BaseException], error: BaseException, trace: object) -> None:
        if issubclass(kind, KeyboardInterrupt):
            window.close()
        elif repr(error) not in told:  # an error in painting would otherwise never stop
            told.add(repr(error))
            window.show_error(error)

    sys.excepthook = hook


def _collect_garbage_here(application: QApplication) -> None:
    """Collect garbage on the window's thread.

    Otherwise Python may collect on a job's thread, and destroy Qt objects there.
    """

    def collect() -> None:
        young, middle, old = gc.get_count()
        if young > 2000:
            # A full collection of a large project holds up the window, so it waits until idle.
            windows = (w for w in application.topLevelWidgets() if isinstance(w, MainWindow))
            whole = old > 50 and all(window.controller.idle for window in windows)
            if whole and len(gc.get_objects(2)) > _MOST_TO_COLLECT:
                gc.freeze()  # they are a project's values, which go with their last reference
            gc.collect(2 if whole else 1 if middle > 2 else 0)

    gc.freeze()  # loaded modules never need collecting
    gc.disable()
    timer = QTimer(application, interval=100)
    timer.timeout.connect(collect)
    timer.start()


def prepare() -> QApplication:
    if isinstance(application := QApplication.instance(), QApplication):
        return application
    application = QApplication(sys.argv[:1])
    application.setApplicationName("SIMAT GUI")
    application.setWindowIcon(QIcon(str(resource("icon.svg"))))
    application.setStyle("Fusion")  # the style sheet is drawn over it, alike on every system
    application.styleHints().colorSchemeChanged.connect(apply_theme)
    _collect_garbage_here(application)
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    return application


def run(project: Path | None, demo: bool) -> int:
    application = prepare()
    window = MainWindow()
    report_errors_in(window)
    window.show()

    def start() -> None:
        files = window.commands.files
        if not files.offer_recovery():
            if demo:
                files.demo()
            elif project is not None:
                files.open(project)

    QTimer.singleShot(0, start)
    window.pages.build_while_idle()
    return application.exec()
