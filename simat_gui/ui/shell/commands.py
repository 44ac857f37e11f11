"""The actions that menus, the toolbar and the panels share."""

from collections.abc import Callable
from functools import cached_property, partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from simat_gui.core.session.session import Step
from simat_gui.core.steps.method import designing
from simat_gui.ui.shell.batch_commands import BatchCommands
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.shell.dialogs.settings import SettingsDialog
from simat_gui.ui.shell.export_commands import ExportCommands
from simat_gui.ui.shell.input_commands import InputCommands
from simat_gui.ui.shell.method_commands import MethodCommands
from simat_gui.ui.shell.project_files import ProjectFiles
from simat_gui.ui.shell.review_commands import ReviewCommands
from simat_gui.ui.shell.verdict_commands import VerdictCommands
from simat_gui.ui.widgets.controls import action

Keys = QKeySequence.StandardKey


class Commands:
    def __init__(self, window: QWidget, controller: Controller) -> None:
        self.window, self.controller = window, controller
        self.files = ProjectFiles(window, controller)
        self.review = ReviewCommands(window, controller)
        self.verdict = VerdictCommands(window, controller)
        self.inputs = InputCommands(window, controller, self.files)
        self.exports = ExportCommands(window, controller)
        self.method = MethodCommands(window, controller)
        self.batch = BatchCommands(window, controller, self.files, self.inputs.loader)
        self.find_peaks = self.method.find_peaks
        make = partial(action, window)
        self.undo = make("&Undo", "Take back the last change", controller.undo, Keys.Undo)
        self.redo = make("&Redo", "Make that change again", controller.redo, Keys.Redo)
        self.settings = self.settings_action("Settings\u2026", "ions")
        self._make_work_actions(make)
        controller.changed.connect(self._enable)
        self._enable()

    def _make_work_actions(self, make: Callable[..., QAction]) -> None:
        def stepping(label: str, tip: str, step: Step, key: str | None = None) -> QAction:
            then = partial(self.controller.wanted.emit, "")
            return make(label, tip, lambda: self.controller.step(label, step, then), key)

        adopt = designing.adopt_from_background
        self.optimise = stepping(
            "Optimise ions",
            "Choose all automatic ions again; given and pinned ions stay",
            designing.optimise,
            key="F6",
        )
        self.force_optimise = stepping(
            "Optimise, replacing given ions",
            "Only pinned ions stay",
            partial(designing.optimise, force=True),
        )
        self.observed_times = stepping(
            "Take RT from the background", "For targets seen there", partial(adopt, centroids=False)
        )
        self.observed_masses = stepping(
            "Take exact m/z from the background",
            "For targets seen there",
            partial(adopt, times=False),
        )

    def _enable(self) -> None:
        project, session = self.controller.project, self.controller.session
        has_ions = any(target.ions for target in project.targets)
        for allowed, actions in (
            (project.targets, [self.optimise, self.force_optimise]),
            (has_ions, [self.exports.sim_table, *self.exports.method.values()]),
            (
                project.batch.backgrounds,
                [self.inputs.remove_backgrounds, self.observed_times, self.observed_masses],
            ),
            (project.runs, [self.inputs.relink, self.inputs.propose_samples]),
            (project.method.column_answers, [self.inputs.forget_answers]),
            (project.results, [self.exports.results, self.exports.figures]),
        ):
            for item in actions:
                item.setEnabled(bool(allowed))
        for item, verb, what in (
            (self.undo, "&Undo", session.undo_label),
            (self.redo, "&Redo", session.redo_label),
        ):
            item.setEnabled(what is not None)
            item.setText(f"{verb} {(what or '').replace('&', '&&')}".strip())

    @cached_property
    def settings_dialog(self) -> SettingsDialog:
        return SettingsDialog(self.window, self.controller)

    def settings_action(self, text: str, group: str) -> QAction:
        return action(
            self.window, text, "Open the settings", lambda: self.settings_dialog.show_group(group)
        )
