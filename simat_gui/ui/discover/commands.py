"""The actions of the Discover workspace."""

from collections.abc import Collection
from copy import copy
from functools import partial

from simat_gui.core.session.workers import profile_on_all_cores
from simat_gui.core.steps.exports import profile_exports
from simat_gui.core.steps.profile import discovery
from simat_gui.core.support.messages import counted
from simat_gui.ui.discover.lens import ProfileLens
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Advice, Panel
from simat_gui.ui.shell.review_commands import ReviewCommands
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action


class DiscoverCommands:
    def __init__(self, commands: Commands) -> None:
        self._whole = whole = commands.controller
        # What the review panels are given: the same actions, but on the profile's peaks.
        self.shared = copy(commands)
        self.shared.controller = ProfileLens(whole)
        self.shared.review = ReviewCommands(commands.window, self.shared.controller)
        make = partial(action, commands.window)
        self.profile = make(
            "Profile runs",
            "Search the full-scan runs for the whole library",
            lambda: whole.step(
                "Profile runs", profile_on_all_cores, partial(whole.wanted.emit, "Hits")
            ),
            "F7",
        )
        self.use_as_background = make(
            "Use as background",
            "Rank ions against what these runs hold, unknowns included, instead of the library",
            partial(self._set_background, True),
        )
        self.forget_background = make(
            "Use the library as background",
            "Rank ions against the whole library again",
            partial(self._set_background, False),
        )
        self.export = make(
            "Export profile\u2026",
            "Write the hits, the matrices and the measured spectra",
            self._export,
        )
        self.settings = commands.settings_action("Settings\u2026", "profile")
        self.all = [self.profile, self.use_as_background, self.forget_background, self.export]
        whole.changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        project = self._whole.project
        self.profile.setEnabled(bool(project.runs or project.batch.backgrounds))
        self.use_as_background.setEnabled(project.profile_batch.results is not None)
        self.forget_background.setEnabled(project.batch.background_library is not None)
        self.export.setEnabled(project.profile is not None)

    def advice(self) -> Advice | None:
        project, shared = self._whole.project, self.shared
        if project.profile is not None:
            return None
        if not project.batch.backgrounds and all(run.mode == "sim" for run in project.runs):
            text = (
                "Add full-scan runs to see what they hold. A library gives the peaks their names."
            )
            return text, [shared.inputs.add_runs, shared.inputs.add_library]
        if not project.library.compounds:
            text = "Add a library to name the peaks, or list them without one, the tallest first."
            return text, [shared.inputs.add_library, self.profile]
        return "Search the full-scan runs for everything in the library.", [
            self.profile,
            self.settings,
        ]

    def add_to_targets(self, names: Collection[str]) -> None:
        what = counted(len(names), "hit")
        self._whole.step(
            f"Add {what} to the targets",
            lambda project, report: discovery.add_hits_to_targets(project, names, report),
            lambda: self._whole.said.emit(f"{what} added to the targets; see Design."),
        )

    def _set_background(self, observed: bool) -> None:
        if observed:
            self._whole.apply("Use the profile as background", discovery.use_as_background)
        else:
            self._whole.apply(
                "Use the library as background", lambda p: p.with_batch(background_library=None)
            )
        source = "the profile" if observed else "the library"
        self._whole.said.emit(
            f"Ions are now ranked against {source}; Optimise ions chooses them again."
        )

    def _export(self) -> None:
        window = self.shared.window
        folder = dialogs.folder(window, "Folder for the profile")
        is_free = folder is None or not (folder / "profile.csv").exists()
        if is_free or dialogs.ask(window, f"{folder} already holds a profile.", "Replace it"):
            self.shared.controller.write(
                "Export profile",
                folder,
                lambda project, place, _: profile_exports.export_profile(project, place),
            )


class DiscoverPanel(Panel):
    """A panel that has nothing to show before the runs have been profiled."""

    def __init__(self, discover: DiscoverCommands) -> None:
        super().__init__(discover.shared)
        self.discover = discover

    def advice(self) -> Advice | None:
        return self.discover.advice()
