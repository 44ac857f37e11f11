"""From the command to a painted window, and on to a reopened project."""

import os
import statistics
import subprocess
import sys
import time

from simat_gui.core import Report, load_project, save_project
from simat_gui.core.demo.study import write_study
from tests.benchmarks.clock import python, seconds, tell
from tests.benchmarks.inputs import enlarged

# The real command, with a timer that prints when the window and then the results are on screen.
_WATCHED = """
import os, sys, time
from simat_gui import __main__
from simat_gui.ui import application
from PySide6.QtCore import QTimer

class Watched(application.MainWindow):
    seen = False

    def paintEvent(self, event):
        if not self.seen:
            self.seen = True
            QTimer.singleShot(0, self.painted)

    def painted(self):
        print(time.time(), flush=True)
        self.wait()

    def wait(self):
        shown = self.controller.project.results and self.page == "Peaks"
        if not (shown and self.settled):
            return QTimer.singleShot(2, self.wait)
        self.repaint()
        print(time.time(), flush=True)
        os._exit(0)

application.MainWindow = Watched
__main__.main()
"""


def measure(folder):
    demo, path = load_project(write_study(folder / "demo", Report())), folder / "large.simat"
    save_project(enlarged(demo, 86, 69), path)
    private = {f"XDG_{kind}_HOME": str(folder / kind) for kind in ("CONFIG", "DATA")}
    shown, opened = [], []
    for _ in range(5):
        start = time.time()
        told = subprocess.check_output(
            [sys.executable, "-c", _WATCHED, path], env=os.environ | private
        )
        first, second = map(float, told.split())
        shown.append(first - start)
        opened.append(second - start)
    floor = seconds(lambda: python("-c", "import numpy, PySide6.QtWidgets"), 5)
    beside = f"mark: 1,500 ms; importing numpy and Qt: {1000 * floor:.0f} ms"
    tell("the window on screen", statistics.median(shown), beside)
    tell("with a project of 86 runs by 69 targets", statistics.median(opened), "mark: 2,500 ms")
