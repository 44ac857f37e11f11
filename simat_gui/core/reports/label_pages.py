"""The report's pages on a tracer study: fractions as bars and as a table."""

from reportlab.platypus import Flowable, KeepTogether

from simat_gui.core.model.project import Project
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.reports import pdf
from simat_gui.core.reports.charts import tiled
from simat_gui.core.reports.study_tiles import tile
from simat_gui.core.studies.label_charts import stacked_chart
from simat_gui.core.studies.labelling import labelling_by_run
from simat_gui.core.studies.study import Study
from simat_gui.core.support.messages import Progress

_MOST_DRAWN = 60


def label_pages(
    project: Project, quantities: Quantities, study: Study, progress: Progress
) -> list[Flowable]:
    by_run = labelling_by_run(project, quantities)
    if not by_run:
        return []
    tracing = project.settings.tracing
    story = [
        pdf.heading("Label"),
        pdf.body(f"The tracer is {tracing.tracer}, of purity {tracing.purity:g}."),
    ]
    for done, labelling in enumerate(by_run[:_MOST_DRAWN]):
        progress(done, len(by_run), "Drawing the label")
        if labelling.target in study.labellings:
            charts = list(study.label_charts(labelling.target))
        else:
            charts = [stacked_chart(labelling)]
        tiles = tiled([tile(chart, len(charts)) for chart in charts], len(charts))
        story.append(KeepTogether([tiles, pdf.small(charts[0].caption)]))

    rows = []
    for labelling in by_run:
        for run, *fractions in zip(labelling.enrichment, *labelling.fractions, strict=True):
            if run.mean is not None:
                doubt = run.readings[0].letters or ("to review" if run.to_review else "")
                shares = "; ".join(f"{fraction.mean:.3f}" for fraction in fractions)
                rows.append((labelling.target, run.name, f"{run.mean:.3f} {doubt}", shares))
    header = "Target", "Run", "Enrichment", "Fractions, from M+0"
    return story + pdf.section("Fractions", header, (3.5, 5.5, 2.3, 7.5), rows)
