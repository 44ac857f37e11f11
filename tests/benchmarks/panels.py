"""How soon the panels follow a key or a click."""

import time
from statistics import median

from PySide6.QtCore import QSettings

from simat_gui.core import Project, Report, load_project
from simat_gui.core.demo.study import write_study
from simat_gui.core.formats.project_file import Document
from simat_gui.ui.application import prepare
from simat_gui.ui.shell.main_window import MainWindow
from tests.benchmarks.clock import tell
from tests.benchmarks.inputs import enlarged


def measure(folder):
    application = prepare()
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    demo, main = load_project(write_study(folder / "demo", Report())), MainWindow()
    controller, review = main.controller, main.commands.review
    main.show()

    def is_settled():
        return controller.idle and main.settled

    def on_screen(what, action, panel, mark="", is_shown=None):
        """The median time from an action until the panel has been worked out and painted."""

        def wait_until(is_done):
            while not is_done():
                application.processEvents()
                time.sleep(0.001)
            application.processEvents()  # paints what the last refresh changed

        def once():
            wait_until(is_settled)
            started = time.perf_counter(), time.process_time()
            action()
            wait_until(is_shown or is_settled)
            return time.perf_counter() - started[0], time.process_time() - started[1]

        main.show_panel(panel)
        waited, used = map(median, zip(*(once() for _ in range(15)), strict=True))
        tell(what, waited, f"processor: {1000 * used:.0f} ms; {mark}")

    def load(project):
        controller.session.reset(Document(project))
        controller.apply("", lambda same: same)

    def next_target():
        names = [target.name for target in controller.project.targets]
        controller.select(names[(names.index(controller.target) + 1) % len(names)])

    load(demo)
    reach = main.commands.settings_dialog.forms["ions"].fields["delta_ri"]
    optimiser, rankings = main.pages["Fragment optimiser"], []

    def change_a_setting():
        rankings.append(getattr(optimiser, "ranking", None))
        reach.stepUp()

    on_screen(
        "re-ranking after a change of settings",
        change_a_setting,
        "Fragment optimiser",
        "mark: 100 ms",
        lambda: getattr(optimiser, "ranking", None) is not rankings[-1],
    )
    load(enlarged(demo, 100, 69))
    on_screen("the thumbnails of 100 runs", next_target, "Gallery", "mark: 200 ms")
    load(enlarged(demo, 1000, 200))
    on_screen(
        "the next peak, 1,000 runs by 200 targets", review.next.trigger, "Peak", "mark: 30 ms"
    )
    on_screen("the next target there", next_target, "Peak", "mark: 60 ms")
    review.next.trigger()
    on_screen(
        "accepting a peak there, until all is worked out",
        review.accept.trigger,
        "Peak",
        "mark: 100 ms",
    )
    main.show_panel("Grid")
    bar = main.pages["Grid"].view.horizontalScrollBar()
    on_screen(
        "scrolling the grid there by a page",
        lambda: bar.setValue((bar.value() + bar.pageStep()) % 900),
        "Grid",
        "a frame at 30 a second: 33 ms",
    )
    load(Project())
    main.close()
