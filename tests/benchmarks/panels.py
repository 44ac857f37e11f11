"""How soon the panels follow a key or a click."""

import time

from PySide6.QtCore import QSettings

from simat_gui.core import Project, Report, load_project
from simat_gui.core.demo.study import write_study
from simat_gui.core.formats.project_file import Document
from simat_gui.ui.application import prepare
from simat_gui.ui.shell.main_window import MainWindow
from tests.benchmarks.clock import seconds, tell
from tests.benchmarks.inputs import enlarged


def measure(folder):
    application = prepare()
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    demo, main = load_project(write_study(folder / "demo", Report())), MainWindow()
    controller, review = main.controller, main.commands.review
    main.show()

    def on_screen(action, panel):
        """The median time from an action until the panel has been worked out and painted."""

        def work():
            action()
            while not (controller.idle and main.settled):
                application.processEvents()
                time.sleep(0.0002)
            application.processEvents()  # paints what the last refresh changed

        main.show_panel(panel)
        work()
        return seconds(work, 15)

    def load(project):
        controller.session.reset(Document(project))
        controller.apply("", lambda same: same)

    def next_target():
        names = [target.name for target in controller.project.targets]
        controller.select(names[(names.index(controller.target) + 1) % len(names)])

    load(demo)
    reach = main.commands.settings_dialog.forms["ions"].fields["delta_ri"]
    tell(
        "re-ranking after a change of settings",
        on_screen(reach.stepUp, "Fragment optimiser"),
        "mark: 100 ms",
    )
    load(enlarged(demo, 100, 69))
    tell("a gallery of 100 runs", on_screen(next_target, "Gallery"), "mark: 200 ms")
    load(enlarged(demo, 1000, 200))
    main.show_panel("Compounds")
    tell(
        "the next peak, 1,000 runs by 200 targets",
        on_screen(review.next.trigger, "Peak"),
        "mark: 30 ms",
    )
    tell("the next target there", on_screen(next_target, "Peak"), "")
    main.show_panel("Results")
    bar = main.panels["Results"].view.horizontalScrollBar()
    tell(
        "scrolling the grid a page, 1,000 runs by 200 targets",
        on_screen(lambda: bar.setValue(bar.value() + bar.pageStep()), "Results"),
        "a frame at 30 a second: 33 ms",
    )
    main.show_panel("Compounds")
    review.next.trigger()
    tell(
        "accepting a peak there, until all is worked out again",
        on_screen(review.accept.trigger, "Peak"),
        "",
    )
    load(Project())
    main.close()
