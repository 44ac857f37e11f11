"""The report's pages on a tracer study: fractions as bars and as a table."""

from reportlab.platypus import Flowable

from simat_gui.core.model.messages import Progress
from simat_gui.core.model.project import Project
from simat_gui.core.model.quantities import Quantities
from simat_gui.core.reports import pdf
from simat_gui.core.reports.chart_figures import chart_figure
from simat_gui.core.reports.figures import as_picture
from simat_gui.core.studies.label_charts import stacked_chart
from simat_gui.core.studies.labelling import labelling_by_run
from simat_gui.core.studies.study import Study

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
            figure = chart_figure(study.label_charts(labelling.target))
        else:
            figure = chart_figure([stacked_chart(labelling)], is_wide=True)
        story.append(as_picture(figure))

    rows = []
    for labelling in by_run:
        for run, *fractions in zip(labelling.enrichment, *labelling.fractions, strict=True):
            if run.mean is not None:
                doubt = run.readings[0].letters or ("to review" if run.to_review else "")
                shares = "  ".join(f"{fraction.mean:.3f}" for fraction in fractions)
                rows.append((labelling.target, run.name, f"{run.mean:.3f} {doubt}", shares))
    header = "Target", "Run", "Enrichment", "Fractions, from M+0"
    return story + pdf.section("Fractions", header, (3.5, 5.5, 2.3, 7.5), rows)
