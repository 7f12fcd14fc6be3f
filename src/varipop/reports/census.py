"""The report on a census of marked individuals."""

from functools import partial

import numpy as np
import pandas as pd

from varipop._core.options.census import Study
from varipop._core.words import count, number, percent, quoted, span
from varipop.inference.census import CensusFit, CensusRecords
from varipop.inference.census.by_size import SizeRates
from varipop.inference.census.checks import ENOUGH_FATES, ENOUGH_IN_A_STAGE, ENOUGH_STEPS, of_stages
from varipop.inference.census.vital_rates import IncompleteError
from varipop.inference.extinction import Extinction
from varipop.inference.fit import attempt
from varipop.inference.population import ENOUGH_YEARS
from varipop.models.errors import UndeterminedError
from varipop.readers.log import ReadLog
from varipop.reports import population
from varipop.reports.report import Report, Wording

_CORRELATION = "The correlation is {correlation:.2f} ({p:p})."
_FEW_STEPS = "That needs six or more steps that differ."
_STAGE_CHECKS = {
    "births_recorded": Wording(
        warning="No births are recorded for {lacking}, so they were taken as 0."
    ),
    "enough_in_each_stage": Wording(
        warning=f"Fewer than {ENOUGH_IN_A_STAGE} fates are known for {{lacking}}, too few for the "
        "intervals to be trusted. Classes can be merged with {cure}."
    ),
}
_CHECKS = {
    "some_die": Wording(
        warning="Nobody dies in {fates} fates. If the dead have a code, name it with `dead`; if "
        "they were left out of the file, survival and λ are too high.",
        undermines="nobody dies in these records",
    ),
    "no_deciding_value": Wording(
        warning="One value decides the fit: the {value:6} in {row}. Without it, λ is {without:4}. "
        "Correct it or, if it is a size that stands for missing, name it with `unseen`.",
        undermines="the {value:6} in {row} decides it",
    ),
    "matches_head_count": Wording(
        "λ is near the growth of the head count",
        "λ is far from the growth of the head count",
        "λ is {fitted}, and the numbers recorded were multiplied by {head_count} a step.",
        "Deaths or recruits may be misread. If not, the search changed between censuses, or the "
        "population is far from its stable structure.",
        "That needs two censuses in a row, with the recruits among them.",
        undermines="the head count was multiplied by {head_count} a step",
    ),
    "stages_outlived": Wording(
        warning="Nobody outlives {final}. That is right if breeding is fatal; if it is a code for "
        "dead, name it with `dead`."
    ),
    "bounds_hold_the_data": Wording(
        warning="{outside:.0%} of the sizes lie outside `bounds`, which are in the file's own "
        "units.",
        undermines="the bounds leave out {outside:.0%} of the sizes",
    ),
    "growth_variance_even": Wording(
        "Growth is as variable at every size",
        "Growth is more variable at some sizes",
        "Its SD is {sd_small} in the smaller half and {sd_large} in the larger ({p:p}).",
    ),
    "growth_normal": Wording(
        "Growth is normally distributed about its line",
        "Growth is not normally distributed",
        "The residuals have skewness {skewness:.2f} and excess kurtosis {kurtosis:.2f} ({p:p}).",
    ),
    "few_evicted": Wording(
        "Hardly anyone outgrows the bounds",
        "Too many outgrow the bounds",
        "Each step {evicted:.2%} would leave them, and are kept inside.",
    ),
    "fine_mesh": Wording(
        "The mesh is fine enough",
        "The mesh is too coarse",
        "Doubling the classes (`mesh`) changes λ by {lambda_change:.3%} and σd² by "
        "{variance_change:.1%}.",
    ),
    "no_lasting_differences": Wording(
        "{kind} is all that sets individuals apart",
        "Individuals differ by more than {kind}",
        "How well an individual does for its class in one step has correlation {correlation:.2f} "
        "with how well it does in the next ({p:p}).",
        "The model leaves out such lasting differences, or errors of measurement.",
        "Too few individuals were followed through two steps to tell.",
    ),
    "enough_data": Wording(
        warning="Because the study is small (fates: {fates}; complete steps: {steps}), its 95% "
        "intervals may cover the truth less than 92% of the time. That can happen below "
        f"{ENOUGH_FATES} fates or {ENOUGH_STEPS} steps."
    ),
    "enough_years": Wording(
        "There are enough years to stand for the future",
        "Too few years",
        f"The number of steps with both fates and births is {{years}}. Fewer than {ENOUGH_YEARS} "
        "often miss the rare bad years that decide extinction.",
    ),
    "no_trend": Wording(
        "Growth shows no trend in time",
        "Growth has a trend in time",
        _CORRELATION,
        untested=_FEW_STEPS,
        undermines="growth has a trend, which the model leaves out",
    ),
    "no_density_dependence": Wording(
        "Growth is unrelated to numbers",
        "Growth depends on numbers",
        _CORRELATION,
        untested=_FEW_STEPS,
        undermines="growth depends on numbers, which the model leaves out",
    ),
    "years_keep_rates": Wording(
        "The simulated years keep the fitted rates",
        "The simulated years stray from the fitted rates",
        "Mean survival and fecundity are within {change:.0%} of them. The check allows 10%.",
        warning="Some years are too extreme for the pooled rates, as when many recruits follow few "
        "parents. The environmental variance, stochastic growth and risk are then rough.",
    ),
}


def write(
    fit: CensusFit, risk: Extinction | UndeterminedError, log: ReadLog, options: Study
) -> Report:
    report, kind = _begin(fit.records, log, options), fit.records.kind
    report.options["replicates"] = fit.replicates
    if isinstance(fit.rates, SizeRates):
        _add_sizes(report, fit, fit.rates, options)
    else:
        _add_stages(report, fit.records, fit.vital_rates())
        caption = "Survival in each year, and the pooled estimate with its 95% interval."
        report.section("rates").figure(fit.plot_rate, caption)
    if options.start is None:
        report.assume("The population starts as it was last seen. Give `start` if it is larger.")
    population.add_sections(report, fit, risk, options, kind)
    if attempt(lambda: fit.demographic_variance) is not None:
        report.section("variance").say(
            "Here σd² is measured, as the variance of individuals' contributions to the next "
            f"reproductive value, among those of like {kind} in the same year."
        )
    if attempt(lambda: fit.environmental_variance) is not None:
        _add_years(report, fit)
    report.add_checks(fit.diagnostics, _CHECKS, kind=kind)
    return report.conclude()


def write_incomplete(
    records: CensusRecords, error: IncompleteError, log: ReadLog, options: Study
) -> Report:
    """Say that there is no model, and leave each of its findings null."""
    report, seen = _begin(records, log, options), records.counts
    survival = seen["survivors"] / seen["fates"]
    report.value("survival", [survival])
    if error.table is not None:
        _add_stages(report, records, error.table)
    report.value("stages", records.stages or ["all"])
    report.value("matrix", error.matrix, why=None)
    report.add_step()
    report.warnings.insert(0, str(error))
    report.undetermined(
        str(error),
        *("lambda", "stable_structure", "reproductive_value", "elasticity", "damping_ratio", "R0"),
        *("demographic_variance", "environmental_variance", "log_stochastic_growth"),
        "extinction_probability",
        value=np.nan,
    )
    report.answer += [
        "These data do not determine the population's growth or its risk of extinction.",
        f"They give a survival of {number(survival)} from {count(seen['fates'], 'fate')}, "
        f"with {count(seen['growth_pairs'], 'survivor')} seen again a step later and "
        f"{count(seen['recruits'], 'recruit')}. The warnings say what is lacking.",
    ]
    return report


def _begin(records: CensusRecords, log: ReadLog, options: Study) -> Report:
    report, seen = population.begin(log, "census", options), records.counts
    report.options |= {"missing": options.missing, "as_recorded": options.as_recorded}
    survival = seen["survivors"] / seen["fates"]
    report.value("observed", seen | {"survival": survival})
    report.section("rates", "Vital rates").say(
        f"The census gives {count(seen['fates'], 'fate')} of "
        f"{count(seen['individuals'], 'individual')} over {count(seen['steps'], 'step')}. A fate "
        f"is survival or death in one step, and {percent(survival)} were survival. "
        f"{count(seen['recruits'], 'recruit')} appeared. The years are pooled, so each fate counts "
        "once."
    )
    if unknown := records.step.size - seen["fates"]:
        report.section("rates").say(
            f"The fate of {count(unknown, 'record')} is unknown, as at the last census, and is not "
            "counted as a death."
        )
    report.assume(
        "The census is of one sex, or of individuals that can all bear offspring. Mates are never "
        "in short supply.",
        "Censuses are one step apart, at the same point in the life cycle. Offspring count when "
        "they are first seen, so fecundity includes their survival until then.",
        "There is no unseen seed bank or dormant stage: every recruit comes from the parents of "
        "the census before. A seed bank would soften bad years and lower the risk.",
    )
    return report


def _add_stages(report: Report, records: CensusRecords, rates: pd.DataFrame) -> None:
    fates, survival, low, high, fecundity, variance = (x.to_numpy() for _, x in rates.items())
    report.value("survival", survival, (low, high), why=None)
    report.value("fecundity", fecundity)
    table = {records.kind.capitalize(): records.stages, "Fates": fates, "Survival": survival}
    table["95% interval"] = [span(pair, 2) for pair in zip(low, high, strict=True)]
    table |= {"Fecundity": fecundity, "Variance of offspring": variance}
    report.section("rates").table(pd.DataFrame(table), "Rates per step, pooled over the years.")
    cure = "`last_age`" if records.kind == "age" else "`stages`, joining them with +"
    report.add_checks(of_stages(records), _STAGE_CHECKS, cure=cure)


def _add_sizes(report: Report, fit: CensusFit, rates: SizeRates, options: Study) -> None:
    section, table = report.section("rates"), fit.vital_rates()
    ipm, name = rates.ipm, fit.records.state_name
    report.options["scale"] = fit.scale
    as_measured = np.exp if fit.scale == "log" else np.asarray
    bounds = span(as_measured(ipm.bounds))
    if fit.scale == "log" and options.scale is None:
        report.note(
            f"Growth fits the logarithm of size better, so the model is of {quoted(name)}. To "
            "prevent that, give `scale='linear'`."
        )
    report.value("regressions", table.drop(columns="slope_se").to_dict("index"))
    report.value("growth_sd", rates.growth_sd)
    report.value("recruit_size", {"mean": rates.recruit_mean, "sd": rates.recruit_sd})
    report.value("recruits_per_unit", rates.recruits_per_unit)
    report.value("mesh", rates.states)
    report.value("survival", fit.life_cycle.rates.survival, fit.intervals.get("survival"))
    report.value("fecundity", fit.life_cycle.rates.fecundity)

    shown = table.rename(rates.titles).reset_index()
    shown.columns = ["Rate", "Link", "Records", "Intercept", "Slope", "SE of slope"]
    section.table(shown, f"Regressions on {name}. The SEs take records as independent.")
    unlogged = f", which is {bounds} as measured" if fit.scale == "log" else ""
    section.say(
        f"Next size is normally distributed about its line, with SD {number(rates.growth_sd)}. "
        f"Recruits' sizes are normal with mean {number(rates.recruit_mean)} and SD "
        f"{number(rates.recruit_sd)}, whatever the parent. The model has {ipm.points} classes from "
        f"{span(ipm.bounds)}{unlogged}."
    )
    for key in table.index:
        title, points = rates.titles[key], "means of size classes, with two SEs"
        caption = f"{title}: the fitted curve, and {'individuals' if key == 'growth' else points}."
        section.figure(partial(fit.plot_rate, key), caption, height=2.6)
        if rates.regressions[key].flat:
            report.warn(f"{title} could not be related to size, and was taken as constant.")
        advice = "Try another `scale`, or size classes as stages."
        wording = Wording(
            f"{title} needs no curve in size",
            f"{title} curves with size",
            "For a squared term, {p:p}.",
            advice,
        )
        report.add_checks(fit.diagnostics, {f"{key}_straight": wording})
    caption = "The kernel: the survivors and recruits of each size that one individual leaves."
    section.figure(partial(ipm.plot, name=name), caption, height=3.4)
    report.assume("Beyond the sizes that were seen, survival and fecundity stay level.")
    if ipm.warnings:
        report.warn(
            f"Each step {ipm.evicted:.1%} of individuals are evicted beyond the sizes {bounds}, "
            "and are kept inside them. Wider `bounds` may be better."
        )
    if (measured := fit.records.entry.size) < 2 and fit.life_cycle.fertility.any():
        report.warn(
            f"With {count(measured, 'recruit')} measured, their sizes were assumed to be "
            f"about {number(float(as_measured(rates.recruit_mean)))}. λ may depend on that."
        )


def _add_years(report: Report, fit: CensusFit) -> None:
    section, years = report.section("variance"), fit.yearly_growth()
    report.value("uncorrected_environmental_variance", seen := float(years["growth"].var()))
    report.value("yearly_growth", years)
    section.say(
        f"Yearly growth has variance {number(seen)} as it was seen. Allowing for the sampling "
        "error of each year, and trusting well-sampled years more, gives σe² = "
        f"{number(fit.environmental_variance)}."
    )
    section.figure(
        fit.plot_years,
        "Growth in reproductive value from each census to the next, with two standard errors of "
        "sampling. Only scatter beyond the bars is environmental.",
    )
    if fit.environmental_variance == 0:
        report.warn(
            "The years differ no more than sampling error explains, so the environmental variance "
            "was cut off at zero. The intervals still allow for some."
        )
    report.assume(
        "Future years resemble those seen, scaled to the corrected environmental variance. A good "
        "year raises survival, or fecundity, in all classes together."
    )
