"""Targets from the peaks of a profile, each with its measured spectrum."""

from dataclasses import replace

from simat_gui.core.model.project import Project
from simat_gui.core.model.results.detected import Detected
from simat_gui.core.peaks.proposing.consensus import from_spectrum
from simat_gui.core.steps.profile.discovery import observed_compounds


def profiled_peaks(project: Project) -> list[Detected]:
    """The profile's hits as candidate targets, the tallest first."""
    results, found = project.profile_batch.curated, []
    if results is None:
        return []
    for record in observed_compounds(project):
        peaks = [peak for peak in results.of_target(record.name) if peak.rt_min]
        tallest = max(peaks, key=lambda peak: peak.ions[0].height or 0.0)
        ion = tallest.ions[0]
        base_height = (ion.height or 0.0) / (record.spectrum.share(ion.mz) or 1.0)
        peak = from_spectrum(record, base_height, project.settings.ions.unspecific_mz)
        clarity = tallest.signal_to_noise or 0.0
        found.append(
            replace(peak, runs=len(peaks), signal_to_noise=clarity, tallest_in=tallest.run)
        )
    return sorted(found, key=lambda peak: -peak.height)
