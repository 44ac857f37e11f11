from xml.etree import ElementTree

from pypdf import PdfReader

from simat_gui.core import Report
from simat_gui.core.steps.exports.study_exports import export_study_figures, save_figure
from tests.core.studies.made_up import labelled, project_of, samples, study


def test_the_text_of_a_figure_stays_text(tmp_path):
    groups = labelled("ctrl", (0.4, 0.6)), labelled("$5 <ko> & $6", (0.1, 0.2))
    for name in ("label.svg", "label.pdf"):
        save_figure(project_of(*groups), tmp_path / name, study(*groups).label_charts("A"))
    texts = ElementTree.parse(tmp_path / "label.svg").iterfind(".//{*}text")
    assert {"Enrichment (%)", "M+2", "$5 <ko> & $6 (n = 2)"} <= {text.text for text in texts}
    (page,) = PdfReader(tmp_path / "label.pdf").pages
    assert "Enrichment (%)" in page.extract_text()
    assert "/Type3" not in [
        font.get_object()["/Subtype"] for font in page["/Resources"]["/Font"].values()
    ]


def test_all_figures_of_a_study_are_written(tmp_path):
    project = project_of(samples("ctrl", (100, 200)), samples("a/b", (500, 700)))
    export_study_figures(project, tmp_path, "svg", Report())
    names = {path.name for path in (tmp_path / "study_figures").iterdir()}
    assert names == {"groups_A.svg", "volcano_a_b.svg"}
