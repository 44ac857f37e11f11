"""What several parts of the Design page show. Each is None until its job is done."""

from functools import partial

from simat_gui.core.design.method import build_method
from simat_gui.core.model.method.sim_method import SimMethod
from simat_gui.core.steps.method.appraisal import Appraisal, appraise
from simat_gui.ui.shell.controller import Controller


def sim_method(controller: Controller) -> SimMethod | None:
    project = controller.project
    return controller.derived("method", (project.method,), lambda _: build_method(project))


def appraisal(controller: Controller) -> Appraisal | None:
    project, batch = controller.project, controller.project.batch
    inputs = project.method, project.library, batch.backgrounds, batch.background_library
    return controller.derived_slowly("appraisal", inputs, partial(appraise, project))
