"""The sentences of a methods paragraph that several studies share. Each says only what was done."""

from varipop._core.words import count, listed, number
from varipop.inference.candidates import Support
from varipop.inference.forecast import Forecast, prior
from varipop.reports.forecast import fate, individuals
from varipop.reports.model import NAMES
from varipop.reports.report import Report

VARIANCES = (
    "The demographic and environmental variances are those of total reproductive value (Vindenes "
    "et al. 2008; Vindenes et al. 2011)."
)


def of_model_choice(support: Support) -> str:
    names = [NAMES[feature] for feature in support.supported]
    features = listed(names, len(names)) if names else "none of them"
    if len(support.candidates) == 1:
        return f"The model had {features}." if names else ""
    tried = listed([NAMES[feature] for feature in support.chances], len(support.chances))
    return (
        f"Candidate models with and without {tried} were weighted by their support, and mixed in "
        f"the intervals and any forecast. The estimates are of the model with {features}."
    )


def add_forecast(report: Report, forecast: Forecast, *, has_risk: bool, exact_risk: bool) -> None:
    simulation, unit = forecast.simulation, report.unit
    start = f"{number(float(simulation.counted @ forecast.start))} {individuals(forecast)}"
    if forecast.subject.classes is None:
        start, chance = number(float(forecast.start[0])), ""
    elif simulation.noise:
        chance = ", with demographic stochasticity in survival, transitions and births"
    else:
        chance = ", with no demographic stochasticity"
    sentences = [
        f"We simulated {forecast.runs:,} populations for {forecast.horizon}, from {start}{chance}."
    ]
    if ceiling := report.options.get("ceiling"):
        sentences.append(f"Those beyond a ceiling of {ceiling:,.10g} were removed each {unit}.")
    if forecast.draws > 1:
        sentences.append(f"The runs shared {count(forecast.draws, 'draw')} of the parameters.")
    if forecast.subject.weighed_by_prior:
        scale = prior.SCALE * max(forecast.horizon.step_years or 1, 1)
        sentences.append(
            f"The draws were weighted by a prior on log stochastic growth: Student's t about 0, "
            f"with {prior.DEGREES_OF_FREEDOM} degrees of freedom and a scale of {scale:.3g}."
        )
    if has_risk:
        method = "found exactly, without simulation" if exact_risk else "as a share of the runs"
        sentences.append(f"The risk is the chance of {fate(forecast)} in any {unit}, {method}.")
    sentences.append(
        "The expected minimum is the mean of each run's lowest number (McCarthy and Thompson 2001)."
    )
    report.describe(*sentences)
