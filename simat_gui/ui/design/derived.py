"""What several parts of the Design page show. Each is None until its job is done."""

from functools import partial

from simat_gui.core.design.method import build_method
from simat_gui.core.design.tolerance import trade_off_sentence
from simat_gui.core.model.method.sim_method import SimMethod
from simat_gui.core.model.project import Project
from simat_gui.core.steps.method.appraisal import Appraisal, appraise
from simat_gui.core.support.messages import Report
from simat_gui.ui.shell.controller import Controller


def _laid_out(project: Project, _: Report) -> SimMethod:
    trade_off_sentence(method := build_method(project))  # it is kept, and is slow for many targets
    return method


def sim_method(controller: Controller) -> SimMethod | None:
    project = controller.project
    return controller.derived("method", (project.method,), partial(_laid_out, project))


def appraisal(controller: Controller) -> Appraisal | None:
    project, batch = controller.project, controller.project.batch
    inputs = project.method, project.library, batch.backgrounds, batch.background_library
    return controller.derived_slowly("appraisal", inputs, partial(appraise, project))
