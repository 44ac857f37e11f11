from pathlib import Path

from pypdf import PdfReader

from simat_gui.core import Report, export_sample_reports, load_project
from simat_gui.core.reports import pdf
from simat_gui.core.steps.exports.result_exports import ExportChoice, ResultsExport
from tests.core.quantitation.made_up import batch


def pages_of(path):
    return [page.extract_text() for page in PdfReader(path).pages]


def test_no_word_is_broken_in_a_crowded_table_or_a_title(tmp_path):
    names = [f"Octachlorodibenzodioxin_{n}" for n in range(7)]
    run = "2025_03_14_SW620_24h_cold_R1_PIM_SIM_01_second_injection"
    story = [
        pdf.title(run),
        pdf.table(names, [[f"{name}_\u00b5g" for name in names]], [1] * 7),
        pdf.body("A paragraph that runs over a page. " * 400),
    ]
    pdf.write_pdf(tmp_path / "a.pdf", "name", story, simulated=False)
    words = set(pages_of(tmp_path / "a.pdf")[0].split())
    assert {run, *names, *(f"{name}_\u00b5g" for name in names)} <= words


def test_every_page_names_its_batch_and_its_sample(tmp_path):
    wanted = ExportChoice(report=True, sample_reports=True)
    ResultsExport(batch(), Report(), name="March").write(tmp_path, wanted)
    pages = pages_of(tmp_path / "report.pdf")
    assert len(pages) > 1 and all("Batch report: March" in page for page in pages)
    for page in pages_of(tmp_path / "sample_reports" / "s2.pdf"):
        assert "Sample s2 of batch March" in page


def test_an_older_signature_names_what_changed_in_that_sample_alone(tmp_path):
    signed = load_project(Path(__file__).parents[2] / "data" / "simulated_format_2_signed.simat")
    export_sample_reports(signed, tmp_path, Report())
    weak, other = (
        " ".join(pages_of(tmp_path / "sample_reports" / f"{name}.pdf")[0].split())
        for name in ("weak", "s1")
    )
    assert "adds or corrects: A in weak (letter I)" in weak
    assert "Every result reads as it did then." in other and "weak" not in other
