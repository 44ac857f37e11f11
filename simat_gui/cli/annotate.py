"""`simat annotate`"""

import argparse

from simat_gui.core.formats.libraries.library_files import read_compounds
from simat_gui.core.formats.tables.table_writer import Table, write_csv
from simat_gui.core.profiling.simca import NO_CLASS
from simat_gui.core.reports.result_tables import significant
from simat_gui.core.steps.profile.class_models import MODEL_FILE_NAME, load_model, save_model
from simat_gui.core.steps.profile.class_training import train_classes
from simat_gui.core.support.messages import InputError, Report, counted


def run(args: argparse.Namespace, report: Report) -> str:
    records = read_compounds(args.spectra, report)
    if args.model is None:
        model = train_classes(read_compounds(args.train, report), args.classes, report)
        save_model(args.out / MODEL_FILE_NAME, model)
    elif args.classes is None:
        model = load_model(args.model)
    else:
        raise InputError("--classes", "it goes with --train; a saved model has its own classes")
    verdicts = model.classify([record.spectrum for record in records])
    rows = [
        (r.accession or r.name, r.name, name, significant(p, 4))
        for r, (name, p) in zip(records, verdicts, strict=True)
    ]
    summary = zip(model.classes, model.cross_validation(), model.important_masses(), strict=True)
    tables = {
        "classes": Table(("id", "name", "class", "p_value"), rows),
        "cross_validation": Table(
            ["class", *model.classes, NO_CLASS, "important_mz"],
            [[name, *counts, " ".join(map(str, masses))] for name, counts, masses in summary],
        ),
        "class_distances": Table(
            ("class", "other", "distance"), [(a, b, round(d, 3)) for a, b, d in model.distances()]
        ),
    }
    for name, table in tables.items():
        write_csv(args.out / f"{name}.csv", table)
    classified = sum(name != NO_CLASS for name, _ in verdicts)
    return (
        f"{classified:,} of {counted(len(records), 'record')} classified (intensity^{model.power:g},"
        f" {counted(model.components, 'component')}, p at least {model.limit:.3g}): {args.out}"
    )
