"""All that a batch says about its groups, worked out once for the window or for an export."""

from dataclasses import dataclass
from functools import cached_property

from simat_gui.core.model.project import Project
from simat_gui.core.model.results.chart import Chart
from simat_gui.core.model.results.groups import Comparison, Contrast, Group, Labelling
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.studies import groups, label_charts
from simat_gui.core.studies.group_charts import group_chart
from simat_gui.core.studies.labelling import labelling_by_group
from simat_gui.core.studies.layout import doubts_of_layout, study_layout
from simat_gui.core.studies.volcano import volcano
from simat_gui.core.support.messages import listed


@dataclass(frozen=True)
class Study:
    group_names: tuple[str, ...]  # the control first
    comparisons: tuple[Comparison, ...]
    labellings: dict[str, Labelling]  # by target
    doubts_of_layout: tuple[str, ...]

    @cached_property
    def warnings(self) -> list[str]:
        measures = [(one.target, one.groups) for one in self.comparisons]
        for one in self.labellings.values():
            measures += [(one.target, of_target) for of_target in one.by_quantity.values()]
        disagreeing = dict.fromkeys(
            f"{target} in {name} of {group.title}"
            for target, of_target in measures
            for group in of_target
            for name in group.disagreeing
        )
        if not disagreeing:
            return list(self.doubts_of_layout)
        text = f"Technical replicates disagree, and are averaged all the same: {listed(list(disagreeing))}."
        return [*self.doubts_of_layout, text]

    @cached_property
    def by_target(self) -> dict[str, list[Comparison]]:
        return groups.by_target(self.comparisons)

    @cached_property
    def contrasts(self) -> dict[str, list[Contrast]]:
        """The contrasts with the control, by the title of each group, the most significant first."""
        found: dict[str, list[Contrast]] = {
            each.group.title: [] for one in self.comparisons for each in one.contrasts
        }
        for each in groups.ranked_contrasts(self.comparisons):
            found[each.group.title].append(each)
        return found

    def groups_of(self, target: str) -> list[Group]:
        """Group by group, each in order of time."""
        at_all_times = (group for one in self.by_target[target] for group in one.groups)
        return sorted(at_all_times, key=lambda group: self.group_names.index(group.name))

    def amount_chart(self, target: str) -> Chart:
        first = self.by_target[target][0]
        y_label = first.quantity.capitalize()
        if first.unit:
            y_label += f" ({first.unit})"
        if first.is_only_m0:
            y_label += ", M+0 only"
        return group_chart(target, y_label, self.groups_of(target))

    def volcano(self, group_title: str) -> Chart:
        return volcano(self.contrasts[group_title])

    def label_charts(self, target: str, quantity: str = "enrichment") -> tuple[Chart, Chart]:
        labelling = self.labellings[target]
        fractions = label_charts.fractions_chart(labelling)
        return fractions, label_charts.label_chart(labelling, quantity)


def study_of(project: Project, quantities: Quantities) -> Study:
    return Study(
        tuple(dict.fromkeys(condition.group for condition in study_layout(project))),
        tuple(groups.compare_groups(project, quantities)),
        {one.target: one for one in labelling_by_group(project, quantities)},
        tuple(doubts_of_layout(project)),
    )
