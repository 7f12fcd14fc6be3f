"""The report on repeated sizes."""

from varipop._core.options.cohort import Study
from varipop.inference.cohort import GrowthFit, ModelComparison, Variation
from varipop.inference.cohort.checks import MIN_INDIVIDUALS, WEAK
from varipop.models.errors import UndeterminedError
from varipop.readers.log import ReadLog
from varipop.reports.cohort.growth import add_error_section, add_growth_section
from varipop.reports.cohort.projection import add_matrix_section, add_variation_section
from varipop.reports.report import Report, Wording

_CHECKS = {
    "no_deciding_value": Wording(
        warning="One value decides the fit: the size {value:6} in {row}. Without it, β is {beta} "
        "and α is {alpha}. Correct it or, if it is a code for missing, name it with `unseen`.",
        undermines="the size {value:6} in {row} decides it",
    ),
    "equal_steps": Wording(
        warning="The steps are unequal, from {shortest} to {longest} long. Growth is per unit of "
        "time, but β is per step, so it averages over steps of different lengths."
    ),
    "enough_individuals": Wording(
        warning=f"This is a small study: with {{individuals}} individuals, fewer than "
        f"{MIN_INDIVIDUALS}, the 95% intervals may miss more often than one time in twenty."
    ),
    "enough_to_correct": Wording(
        warning="This is a small study in which to correct for error: with {steps} steps, β tends "
        "to come out too high, the noise too low and the intervals too wide."
    ),
    "memory_fades": Wording(
        warning="β is beyond ±1, so differences in growth would swell without limit."
    ),
    "strong_instruments": Wording(
        warning=f"Earlier sizes predict growth too weakly (F = {{F:2}}, under {WEAK}) for this "
        "study’s size: trust neither the estimates nor their intervals.",
        undermines="earlier sizes predict growth too weakly",
    ),
    "noise_left": Wording(
        warning="That much measurement error leaves no growth noise at all, so it is too high.",
        undermines="the stated error leaves no growth noise",
    ),
    "one_step_of_memory": Wording(
        "One step of memory is enough",
        "Memory lasts more than one step",
        "Growth two steps back has a slope of {slope:2}.",
        "Lifelong differences, or measurement error, would give it a slope above 0.",
        "It cannot be tested with too few records, or where there is measurement error.",
    ),
    "growth_straight": Wording(
        "Growth is a straight line in size",
        "Growth curves with size",
        "Size squared has a slope of {slope:2}.",
        "Try the logarithm of size.",
    ),
    "noise_even": Wording(
        "The noise is alike at all sizes",
        "The noise changes with size",
        "Its SD in the largest third is {ratio:2} times that in the smallest. The check allows a "
        "factor of 1.5.",
    ),
    "sd_reproduced": Wording(
        "The model reproduces the spread of sizes",
        "The model misses the spread of sizes",
        "At step {steps} the SD of size is {model} in the model and {data} in the data.",
    ),
    "drop_outs_typical": Wording(
        "Drop-outs are like the rest",
        "Drop-outs differ from the rest",
        "When last measured, the {drop_outs} that dropped out differed from the average size by "
        "{shift:2} SD.",
        untested="That needs five or more drop-outs, from censuses that individuals share.",
    ),
}


def write(
    fit: GrowthFit,
    comparison: ModelComparison | UndeterminedError,
    variation: Variation | UndeterminedError,
    log: ReadLog,
    options: Study,
) -> Report:
    report = Report.begin(log, "cohort", "Do fast growers stay fast?")
    shown = ("intercepts", "error_sd", "horizon", "classes", "seed")
    report.options = {name: getattr(options, name) for name in shown}
    report.add_checks(fit.diagnostics, _CHECKS)
    add_growth_section(report, fit)
    add_error_section(report, fit, options)
    add_matrix_section(report, fit, comparison, options)
    add_variation_section(report, fit, variation)
    return report
