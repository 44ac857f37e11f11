"""Follow the tutorials in the real window, and keep their pictures: python -m scripts.screenshots"""

import os
import tempfile
from pathlib import Path

import pytest
from PIL import Image
from PySide6.QtCore import QPoint, QSettings
from PySide6.QtWidgets import QWidget

from simat_gui.core.demo.catalogue import write_all
from simat_gui.core.model.project import Project
from simat_gui.core.support.messages import Report
from simat_gui.ui.application import prepare
from simat_gui.ui.shell.dialogs.detect import DetectDialog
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
    # A third of the size. This method keeps the colours of thin lines.
    Image.open(path).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(path)


def add_batch(app: Driver, folder: Path) -> None:
    app.click("Add runs", *sorted((folder / "simulated_runs").iterdir()))
    app.click("Load sample sheet", folder / "samples.csv")


def design_and_review(app: Driver, demos: Path) -> None:
    folder = demos / "metabolites"
    keep(app, "start")
    app.click("Add library", folder / "simulated_library.msl")
    app.click("Add targets", folder / "targets.csv")
    app.controller.select("Malic acid 3TMS")
    keep(app, "design")
    app.show("SIM method")
    keep(app, "sim_method")
    app.show("Trial")
    app.click("Add background run", folder / "simulated_full_scan.cdf")
    keep(app, "trial")
    add_batch(app, folder)
    keep(app, "runs")
    app.click("Find peaks")
    app.controller.select("Malic acid 3TMS", "sample_5")
    keep(app, "review")
    app.show("Improve method")
    app.show("Calibration")
    keep(app, "calibration")


def from_runs(app: Driver, demos: Path) -> None:
    app.click("Add library", demos / "metabolites" / "simulated_library.msl")
    app.click("Propose targets", *sorted((demos / "metabolites" / "simulated_runs").iterdir()))
    dialog = app.window.findChild(DetectDialog)
    keep(app, "propose", dialog)
    dialog.close()


def regulated(app: Driver, demos: Path) -> None:
    app.click("Add targets", demos / "pah" / "targets.csv")
    add_batch(app, demos / "pah")
    app.click("Find peaks")
    quality = app.show("Quality")
    app.click("Rules")
    dialog = app.window.findChild(RulesDialog)
    dialog.sets.menu().popup(QPoint())
    app.choose("epa-8270e")
    keep(app, "rules", dialog)
    dialog.close()
    app.show("Peak")
    app.click_cell(quality.table, 0)
    keep(app, "verdict")


def tracer(app: Driver, demos: Path) -> None:
    app.click("Add targets", demos / "tracer" / "targets.csv")
    app.click("Choose the tracer")
    dialog = app.commands.settings_dialog
    app.pick(dialog.forms["tracing"].fields["tracer"], "13C")
    app.type_into(dialog.forms["tracing"].fields["purity"], "0.99")
    dialog.close()
    add_batch(app, demos / "tracer")
    app.click("Find peaks")
    keep(app, "cluster")
    app.show("Label")
    app.controller.select("Lactate")
    keep(app, "label")


def profiling(app: Driver, demos: Path) -> None:
    app.keys("Ctrl+3")
    app.click("Add library", demos / "metabolites" / "simulated_library.msl")
    app.click("Add runs", demos / "metabolites" / "simulated_full_scan.cdf")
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
            app.load(Project())
            app.window.tabs.setCurrentIndex(0)
            tutorial(app, demos)
        app.shut()


if __name__ == "__main__":
    main()
