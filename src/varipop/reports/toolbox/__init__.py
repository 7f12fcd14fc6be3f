"""A life cycle's further analyses. Each is folded away behind one sentence."""

from varipop.inference.toolbox import Toolbox
from varipop.reports.report import Report
from varipop.reports.toolbox import comparisons, lives, perturbations


def add_toolbox(report: Report, toolbox: Toolbox, *, by_size: bool = False) -> None:
    """An IPM's classes are only a mesh, so it gets the findings, and no sections about them."""
    earlier_sections = dict(report.sections)
    if toolbox.reference:
        comparisons.add_fixed_design(report, toolbox, toolbox.reference)
    opening = "Open any of these for its figure and table."
    if report.study == "census":
        opening += " They are of the average year, and leave out the error of the estimates."
    if toolbox.years.varies:
        opening += " Those that do not concern years are of the mean matrix."
    report.section("further", "Further analyses").say(opening)
    lives.add_life_table(report, toolbox)
    lives.add_lifetime_reproduction(report, toolbox)
    perturbations.add_vital_rates(report, toolbox)
    perturbations.add_transients(report, toolbox)
    if toolbox.years.varies:
        perturbations.add_stochastic_elasticities(report, toolbox)
        comparisons.add_random_design(report, toolbox)
    if by_size:
        report.sections = earlier_sections
