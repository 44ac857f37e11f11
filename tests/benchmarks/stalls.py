"""The longest that the window does not answer, from each job's start until its result is shown."""

import time
from itertools import pairwise

from PySide6.QtCore import QEventLoop, QSettings, QTimer

from simat_gui.core import Report
from simat_gui.core.demo.study import write_study
from simat_gui.ui import application
from simat_gui.ui.shell.dialogs.export import ExportDialog
from simat_gui.ui.shell.pages import PAGES
from simat_gui.ui.widgets import dialogs
from tests.benchmarks.clock import tell
from tests.benchmarks.inputs import big_library, sim_batch


def measure(folder):
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    demo = write_study(folder / "demo", Report())
    runs, targets = sim_batch(folder / "batch", 240)
    library, saved = big_library(folder / "big.msl", 100_000), folder / "saved.simat"
    names = folder / "names.csv"
    names.write_text("Name\n" + "\n".join(f"Simulated {n}" for n in range(500)))
    application.prepare()
    window = application.MainWindow()
    controller, commands = window.controller, window.commands
    controller.failed.connect(lambda error: print(error))
    window.show()

    def longest_stall(start, chosen=None):
        dialogs.folder = dialogs.open_file = dialogs.save_file = lambda *_: chosen
        dialogs.open_files, dialogs.ask = lambda *_: [chosen], lambda *_: "Discard"
        ExportDialog.exec = lambda dialog: dialog.folder.setText(str(chosen)) or True
        loop, beat, beats, calm = QEventLoop(), QTimer(interval=2), [time.perf_counter()], []

        used = [time.process_time()]

        def note():
            used.append(time.process_time())
            beats.append(time.perf_counter())
            calm[:] = [*calm, beats[-1]] if window.settled and controller.idle else []
            if calm and calm[-1] - calm[0] > 0.3:
                loop.quit()

        beat.timeout.connect(note)
        beat.start()
        QTimer.singleShot(0, start)
        loop.exec()
        # On a busy machine, the processor time between two beats is the fairer figure.
        return [max(b - a for a, b in pairwise(clock)) for clock in (beats, used)]

    window.pages.build_while_idle()
    while len(window.pages.built) < len(PAGES):
        longest_stall(lambda: None)
    longest_stall(lambda: None)
    floor, _ = longest_stall(lambda: controller.job("Waiting", lambda _: time.sleep(3)))
    beside = f"mark: 100 ms; with nothing to do: {1000 * floor:.0f} ms"
    for what, action, chosen in (
        ("adding 240 runs", commands.inputs.add_runs.trigger, runs),
        ("adding 60 targets", commands.inputs.add_targets.trigger, targets),
        ("finding their peaks", commands.find_peaks.trigger, None),
        ("saving", commands.files.save_project.trigger, saved),
        ("exporting results and report", commands.exports.results.trigger, folder / "out"),
        ("reopening", commands.files.open_project.trigger, saved),
        ("closing it for the demo", commands.files.open_project.trigger, demo),
        ("profiling", window.discover.profile.trigger, None),
        ("starting anew", commands.files.new.trigger, None),
        ("adding 100,000 spectra", commands.inputs.add_library.trigger, library),
        ("designing 500 targets", commands.inputs.add_targets.trigger, names),
    ):
        waited, used = longest_stall(action, chosen)
        tell(f"longest stall, {what}", waited, f"processor: {1000 * used:.0f} ms; {beside}")
    window.close()
