"""How a census was analysed, for its methods paragraph."""

from varipop._core.features import Feature
from varipop._core.options.census import Study
from varipop._core.words import count, listed, quoted, span
from varipop.inference.capture import CaptureFit
from varipop.inference.census import CensusFit, CensusRecords
from varipop.inference.fit import attempt
from varipop.reports import methods
from varipop.reports.census.captures import capture_models
from varipop.reports.census.drivers import scenario
from varipop.reports.report import Report

_LAYERS = {
    "quality": "Lifelong differences in survival and fecundity were fitted as individual random "
    "effects, and the forecast had them (Vindenes et al. 2008).",
    "memory": "Growth was also regressed on the same individual's last growth, and the forecast "
    "had that memory (Pfister and Stevens 2003).",
}


def of_records(report: Report, records: CensusRecords) -> str:
    seen, noun = records.counts, "female" if records.females_only else "individual"
    return (
        f"The data were {count(seen['fates'], 'fate')} of {count(seen['individuals'], noun)} over "
        f"{count(seen['steps'], report.unit)}."
    )


def of_captures(fit: CaptureFit) -> str:
    best = fit.models.iloc[0]
    return (
        f"We fitted {capture_models(fit)} to the capture histories by maximum "
        f"likelihood (Lebreton et al. 1992). The lowest AIC was that with survival ~ "
        f"{best['survival']} and detection ~ {best['detection']}."
    )


def add_fit(report: Report, fit: CensusFit, options: Study) -> None:
    weights = "Years were pooled."
    if (fit.rates.step_weights != 1).any():
        weights = "Years had equal weight, unless they had very few records."
    detection = ""
    if fit.detection:
        terms = fit.detection.kind.replace("stage", fit.records.kind)
        chosen = "chosen by AIC" if options.detection == "auto" else "as stated"
        detection = (
            "Survival was estimated together with the chance of detection, from the recaptures "
            f"(Lebreton et al. 1992), with detection ~ {terms}, {chosen}. Their errors came from "
            "simulated repeats of the study."
        )
    errors = (
        f"Errors of the {'other rates' if detection else 'rates'} came from {fit.replicates:,} "
        "Bayesian bootstrap replicates of the individuals (Rubin 1981)"
    )
    if attempt(lambda: fit.environmental_variance) is not None:
        errors += ", with the error of a mean over so few years, and of the variance among them"
    report.describe(
        _of_model(fit),
        weights,
        detection,
        methods.of_model_choice(fit.support),
        _of_density(fit),
        f"{errors}.",
        methods.VARIANCES,
        *(_LAYERS[name] for name in fit.layers),
        _of_drivers(fit, options),
        f"A seed bank was added, with the stated rates {options.seed_bank}."
        if fit.seed_bank
        else "",
    )


def _of_model(fit: CensusFit) -> str:
    records = fit.records
    births = "shared among the parents" if records.shared else "counted for each parent"
    if fit.ipm is None:
        return (
            f"Survival, transitions and fecundity were estimated for "
            f"{count(len(records.stages), f'{records.kind} class', f'{records.kind} classes')}, as "
            f"a matrix model (Caswell 2001), with recruits {births}."
        )
    regressions = [
        f"{rate} ~ {row['terms']} ({row['link']} link)"
        for rate, row in fit.vital_rates().iterrows()
    ]
    return (
        f"An integral projection model (Ellner et al. 2016), with {fit.ipm.points} classes of "
        f"{quoted(records.state_name)} from {span(fit.ipm.bounds)}, was built from the regressions "
        f"{listed(regressions)}, with recruits {births}."
    )


def _of_density(fit: CensusFit) -> str:
    """It is dropped from the candidates unless the data favour it."""
    mixed = fit.support.chances
    if Feature.DENSITY in mixed or Feature.RUNS_OF_YEARS not in mixed:
        return ""
    return "Density dependence was left out, since the data did not favour it."


def _of_drivers(fit: CensusFit, options: Study) -> str:
    drivers = attempt(lambda: fit.drivers)
    if drivers is None:
        return ""
    changed = f" The forecast had {scenario(options)}." if scenario(options) else ""
    return (
        f"Logit survival and ln fecundity were regressed on {listed(map(quoted, drivers.values))}, "
        f"with a random effect of the year (van de Pol et al. 2010).{changed}"
    )
