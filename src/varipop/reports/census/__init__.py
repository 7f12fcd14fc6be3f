"""The report on a census of marked individuals."""

import numpy as np

from varipop._core.options.census import Study
from varipop._core.words import count, listed, number, percent, sentence, span
from varipop.inference.capture import CaptureFit
from varipop.inference.census import CensusFit, CensusRecords
from varipop.inference.census.by_size import SizeRates
from varipop.inference.census.risks import Risks
from varipop.inference.census.vital_rates import IncompleteError
from varipop.inference.decision import Decision
from varipop.inference.extinction import Risk
from varipop.inference.fit import attempt
from varipop.inference.toolbox import Toolbox
from varipop.models.errors import UndeterminedError
from varipop.readers.log import ReadLog
from varipop.readers.notices import Code, Notice
from varipop.reports import model, population
from varipop.reports.census import captures, drivers, features, layers, methods
from varipop.reports.census.detection import add_detection_section
from varipop.reports.census.rates import add_sizes, add_stages
from varipop.reports.census.wordings import CHECKS
from varipop.reports.decision import add_decision
from varipop.reports.forecast import RISKS, chance
from varipop.reports.methods import of_model_choice
from varipop.reports.notices import worded
from varipop.reports.population.extinction import Phrases
from varipop.reports.report import Report
from varipop.reports.toolbox import add_toolbox

_OF_A_POPULATION = (
    "lambda", "stable_structure", "reproductive_value", "elasticity", "damping_ratio", "R0",
    "demographic_variance", "environmental_variance", "log_stochastic_growth", *RISKS,
)  # fmt: skip
_DIFFERENCES = {"quality": "quality", "memory": "last growth"}
_MISSED_GRAVELY = 0.25  # of the known survivors
_FATES_TO_SHOW_A_DEATH = 50  # in fewer, all may well survive


def write(
    fit: CensusFit,
    risks: Risks | UndeterminedError,
    recaptures: CaptureFit | None,
    *,
    decision: Decision,
    toolbox: Toolbox,
    log: ReadLog,
    options: Study,
) -> Report:
    report, kind = _begin(fit.records, log, options), fit.records.kind
    _assume_births(report)
    methods.add_fit(report, fit, options)
    report.options |= {"replicates": fit.replicates, "pool_years": options.pool_years}
    _say_weights(report, fit)
    if isinstance(fit.rates, SizeRates):
        add_sizes(report, fit, fit.rates, options)
    else:
        add_stages(report, fit.records, fit.vital_rates())
        caption = "Survival in each year, and the overall estimate with its 95% interval."
        report.section("rates").figure(fit.plot_rate, caption)
    if recaptures:
        captures.add_captures_section(report, recaptures)
    report.value("detection", None, why=None)
    paragraphs = [add_detection_section(report, fit, fit.detection)] if fit.detection else []
    if options.start is None:
        seen = "estimated to be" if fit.detection else "seen"
        report.assume(f"The population starts as it was last {seen}. Give `start` if it is larger.")

    assessed = None if isinstance(risks, UndeterminedError) else risks
    answer = risks if isinstance(risks, UndeterminedError) else risks.answer
    population.add_sections(report, fit, answer, options, _phrases(report, fit, options))
    if assessed and assessed.present:
        paragraphs.insert(0, _add_present_risk(report, assessed.present))
    paragraphs = features.add_features(report, fit, assessed, options) + paragraphs
    report.answer[1:1] = paragraphs + _add_layers(report, fit, assessed, options)
    if attempt(lambda: fit.demographic_variance) is not None:
        report.section("variance").say(
            "Here σd² is that of the fitted rates within a year, since not every life was seen."
            if fit.detection
            else "Here σd² is measured, as the variance of individuals' contributions to the next "
            f"reproductive value, among those of like {kind} in the same year."
        )
    if attempt(lambda: fit.environmental_variance) is not None:
        _add_years(report, fit)
    _add_checks(report, fit, options)
    add_toolbox(report, toolbox, by_size=fit.ipm is not None)
    add_decision(report, decision, options)
    if decision.plans and (fitted := attempt(lambda: fit.drivers)):
        drivers.add_climates_of_plans(report, fitted, decision.plans)
    return report


def write_captures(
    fit: CaptureFit, steady: CaptureFit, why: Notice, log: ReadLog, options: Study
) -> Report:
    """Report capture histories that give no life cycle, and leave its findings null."""
    log.withdraw(Code.NO_RECRUITS)
    report = Report.begin(log, "census", "How many survive, and how many are found?")
    report.describe(methods.of_captures(fit), of_model_choice(fit.support))
    captures.add_captures_section(report, fit)
    captures.add_captures_answer(report, fit, steady)
    effects = features.of_behaviour(report, fit.behaviour)
    sentence = model.add_model_section(report, fit.support, effects, plain=options.is_plain)
    report.answer += filter(None, [sentence])
    report.add_step()
    _withhold_the_rest(report, why)
    return report


def write_known_fates(fit: CensusFit, why: Notice, log: ReadLog, options: Study) -> Report:
    """Report survival alone, since nothing is known of births."""
    report, rates = _begin(fit.records, log, options), fit.vital_rates()
    report.title = "How many survive?"
    report.describe("Survival was estimated as the share of the known fates that were survival.")
    _say_weights(report, fit)
    survival, low, high = rates.iloc[0][["survival", "survival_low", "survival_high"]]
    report.value("stages", fit.records.stages)
    report.value("survival", [survival], ([low], [high]))
    caption = "Survival in each interval, and the overall estimate with its 95% interval."
    report.section("rates").figure(fit.plot_rate, caption)
    report.answer.append(
        f"Survival over one interval is {number(survival)} (95% interval {span((low, high))}), "
        f"from {count(fit.records.counts['fates'], 'known fate')}."
    )
    report.add_step()
    _withhold_the_rest(report, why)
    return report


def _withhold_the_rest(report: Report, why: Notice) -> None:
    report.lead_with(worded(why))
    report.values |= dict.fromkeys(_OF_A_POPULATION, np.nan) | {"forecast": None}


def _phrases(report: Report, fit: CensusFit, options: Study) -> Phrases:
    kind = fit.records.kind
    layered = [_DIFFERENCES[name] for name in fit.layers]
    conditions = [f"differences of {listed(layered)}"] if layered else []
    conditions += filter(None, [drivers.scenario(options)])
    return Phrases(
        kind=kind,
        setting=f"With {', with '.join(conditions)}, and starting" if conditions else "Starting",
        differences=listed([kind, *layered]) if layered else "",
        latest=features.latest_growth(report, fit),
    )


def _add_present_risk(report: Report, present: Risk) -> str:
    last = report.headlines[-1]
    report.headlines[-1] = last._replace(label=f"{last.label}, in the changed climate")
    report.value("present_extinction_probability", present.probability, present.interval)
    return (
        f"In the present climate the risk is {chance(present.probability, present.runs)}. λ and "
        "the variances are of that climate, and the forecast is of the changed one."
    )


def _add_layers(report: Report, fit: CensusFit, risks: Risks | None, options: Study) -> list[str]:
    """Add the sections that were asked for, and return their paragraphs of the answer."""
    paragraphs: list[str] = []
    for key in ("quality", "memory", "drivers"):
        try:
            part = getattr(fit, key)
        except UndeterminedError as reason:
            paragraphs.append(f"There is no result for `{key}`. {sentence(reason)}")
            report.undetermined(paragraphs[-1], key)
            continue
        if part and key == "drivers":
            sensitivity = risks.sensitivity if risks else None
            paragraphs += drivers.add_drivers_section(report, part, sensitivity, options)
        elif part:
            add = layers.add_quality_section if key == "quality" else layers.add_memory_section
            paragraphs.append(add(report, fit, part, risks.layers.get(key) if risks else None))
    return paragraphs


def _say_weights(report: Report, fit: CensusFit) -> None:
    report.section("rates").say(
        "The years are pooled, so each fate counts once."
        if (fit.rates.step_weights == 1).all()
        else "Each year counts alike, unless it has very few records. Counting every fate alike, "
        "as many packages do, makes λ too low where years differ."
    )


def _add_checks(report: Report, fit: CensusFit, options: Study) -> None:
    undetected = f" ({fit.undetected})" if fit.undetected else ""
    records, missed = fit.records, fit.diagnostics.get("everyone_found", {"missed": 0})["missed"]
    wordings = dict(CHECKS)
    if records.counts["fates"] < _FATES_TO_SHOW_A_DEATH:
        wordings["some_die"] = CHECKS["some_die"]._replace(undermines="")
    biases_growth = records.shared or not records.fates_stated
    if missed >= _MISSED_GRAVELY and biases_growth and options.detection != "none":
        doubt = f"{percent(missed)} of known survivors were missed"
        wordings["everyone_found"] = CHECKS["everyone_found"]._replace(undermines=doubt)
    report.add_checks(fit.diagnostics, wordings, kind=records.kind, undetected=undetected)


def write_incomplete(
    records: CensusRecords, error: IncompleteError, log: ReadLog, options: Study
) -> Report:
    """Say that there is no model, and leave each of its findings null."""
    report, seen = _begin(records, log, options), records.counts
    survival = report.values["observed"]["survival"]
    report.value("survival", [survival])
    if error.table is not None:
        add_stages(report, records, error.table)
    report.value("stages", records.stages or ["all"])
    report.value("matrix", error.matrix, why=None)
    report.add_step()
    _withhold_the_rest(report, Notice(Code.NO_LIFE_CYCLE, {"reason": str(error)}))
    report.answer += [
        "These data do not determine the population's growth or its risk of extinction.",
        f"They give a survival of {number(survival)} from {count(seen['fates'], 'fate')}, "
        f"with {count(seen['growth_pairs'], 'survivor')} seen again a {report.unit} later and "
        f"{count(seen['recruits'], 'recruit')}. The warnings say what is lacking.",
    ]
    return report


def _begin(records: CensusRecords, log: ReadLog, options: Study) -> Report:
    report, seen = population.begin(log, "census", options), records.counts
    report.options |= {"missing": options.missing or "dead", "as_recorded": options.as_recorded}
    survival = seen["survivors"] / seen["fates"]
    report.describe(methods.of_records(report, records))
    report.value("observed", seen | {"survival": survival})
    report.section("rates", "Vital rates").say(
        f"The census gives {count(seen['fates'], 'fate')} of "
        f"{count(seen['individuals'], 'individual')} over {count(seen['steps'], report.unit)}. A "
        f"fate is survival or death in one {report.unit}, and as recorded {percent(survival)} "
        f"were survival. {count(seen['recruits'], 'recruit')} appeared."
    )
    if unknown := records.total(~records.known):
        report.section("rates").say(
            f"The fate of {count(unknown, 'record')} is unknown, as at the last census, and is not "
            "counted as a death."
        )
    return report


def _assume_births(report: Report) -> None:
    report.assume(
        "The census is of one sex, or of individuals that can all bear offspring. Mates are never "
        "in short supply.",
        f"Censuses are one {report.unit} apart, at the same point in the life cycle. Offspring "
        "count when they are first seen, so fecundity includes their survival until then.",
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
    if np.isnan(fit.intervals["environmental_variance"]).any():
        report.warn(
            "years_too_alike",
            "The years are more alike than sampling error alone would leave them, so the "
            "environmental variance was cut off at zero and has no interval. The other intervals "
            "still allow for some.",
        )
    elif fit.environmental_variance == 0:
        report.note(
            "years_no_different",
            "The years differ no more than sampling error explains, so the environmental variance "
            "was cut off at zero. The intervals still allow for some.",
        )
    report.assume(
        "Future years resemble those seen, scaled to the corrected environmental variance. A good "
        "year raises survival, or fecundity, in all classes together."
    )
