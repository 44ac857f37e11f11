"""The selected run's raw data, for the panels that show more than the project keeps."""

from simat_gui.core.model.runs.run import Run, RunEntry
from simat_gui.core.steps.inputs.run_edits import load_run
from simat_gui.core.support.messages import InputError, Report
from simat_gui.ui.shell.controller import Controller


def raw_run(controller: Controller, entry: RunEntry) -> Run | str | None:
    """The run, or why it cannot be read; None while it is being read."""

    def read(_: Report) -> Run | str:
        try:
            return load_run(entry)
        except InputError as error:
            return str(error)

    return controller.derived("raw run", (entry.path, entry.checksum), read)
