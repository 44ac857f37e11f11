"""Follow the tutorials in the real window, and keep their pictures: python -m scripts.screenshots"""

import os
import tempfile
from pathlib import Path

import pytest
from PIL import Image
from PySide6.QtCore import QPoint, QSettings
from PySide6.QtWidgets import QApplication, QWidget

from simat_gui.core.demo.catalogue import write_all
from simat_gui.core.model.project import Project
from simat_gui.core.support.messages import Report
from simat_gui.ui.application import prepare
from simat_gui.ui.shell.dialogs.detect import DetectDialog
from simat_gui.ui.shell.dialogs.folder import FolderDialog
from simat_gui.ui.shell.dialogs.rules import RulesDialog
from tests.ui.driver import Driver, buttons_saying

IMAGES = Path(__file__).parent.parent / "docs" / "images"


def keep(app: Driver, name: str, widget: QWidget | None = None) -> None:
    if buttons_saying(app.window, "Dismiss"):
        app.click("Dismiss")
    app.window.status.clearMessage()
    app.settle()
    path = IMAGES / f"{name}.png"
    (widget or app.window).grab().save(str(path))
    Image.open(path).convert("RGB").save(path, optimize=True)  # a palette would change the tints


def start(app: Driver, card: str, *paths: Path) -> None:
    app.load(Project())
    app.show("Start")
    app.click(card, *paths)


def measure_folder(app: Driver, folder: Path) -> None:
    start(app, "Measure runs", folder)
    app.click("Load", within=app.window.findChild(FolderDialog))


def design_and_review(app: Driver, demos: Path) -> None:
    folder = demos / "metabolites"
    keep(app, "start")
    start(app, "Design a method", folder / "simulated_library.msl")
    app.click("Add targets", folder / "targets.csv")
    app.controller.select("Malic acid 3TMS")
    keep(app, "design")
    app.click("Table and check")
    keep(app, "sim_method")
    app.click("Close")
    app.click("Add background run", folder / "simulated_full_scan.cdf")
    keep(app, "trial")
    app.show("Review")
    app.click("Add runs", *sorted((folder / "simulated_runs").iterdir()))
    app.click("Load sample sheet", folder / "samples.csv")
    app.click("Find peaks")
    app.controller.select(run="qc_1")
    app.show("Samples")
    keep(app, "runs")
    app.show("Peaks")
    app.controller.select("Malic acid 3TMS", "sample_5")
    keep(app, "review")
    app.show("Calibration")
    keep(app, "calibration")


def from_runs(app: Driver, demos: Path) -> None:
    folder = demos / "metabolites"
    start(app, "Measure runs", folder / "simulated_runs", folder / "simulated_library.msl")
    dialog = app.window.findChild(DetectDialog)
    keep(app, "propose", dialog)
    dialog.close()
    app.settle()
    if sheet := QApplication.activeModalWidget():
        sheet.close()


def regulated(app: Driver, demos: Path) -> None:
    measure_folder(app, demos / "pah")
    app.show("Calibration and QC")
    app.click("Rules")
    dialog = app.window.findChild(RulesDialog)
    dialog.sets.menu().popup(QPoint())
    app.choose("epa-8270e")
    keep(app, "rules", dialog)
    dialog.close()
    app.click("Show why")
    keep(app, "verdict")
    app.show("Grid")
    keep(app, "results")


def tracer(app: Driver, demos: Path) -> None:
    measure_folder(app, demos / "tracer")
    app.click("Choose the tracer")
    dialog = app.commands.settings_dialog
    app.pick(dialog.forms["tracing"].fields["tracer"], "13C")
    app.type_into(dialog.forms["tracing"].fields["purity"], "0.99")
    dialog.close()
    app.click("Find peaks")
    app.commands.review.begin()
    keep(app, "cluster")
    app.show("Results")
    app.show("Label")
    app.controller.select("Lactate")
    keep(app, "label")


def profiling(app: Driver, demos: Path) -> None:
    start(app, "Explore a scan", demos / "metabolites" / "simulated_full_scan.cdf")
    app.click("Add library", demos / "metabolites" / "simulated_library.msl")
    app.click("Profile runs")
    app.window.discover.shared.controller.select("Malic acid 3TMS")
    keep(app, "discover")


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as place, pytest.MonkeyPatch.context() as patch:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, place)
        patch.setattr("platformdirs.user_data_path", lambda *_, **__: Path(place))
        prepare()
        demos, app = write_all(Path(place), Report()), Driver(patch, Path(place))
        for tutorial in (design_and_review, from_runs, regulated, tracer, profiling):
            tutorial(app, demos)
        app.shut()


if __name__ == "__main__":
    main()
