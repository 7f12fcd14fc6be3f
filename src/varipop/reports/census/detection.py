"""Report how many were missed, and what that leaves uncertain."""

import pandas as pd

from varipop._core.words import percent
from varipop.inference.census import CensusFit
from varipop.inference.census.detection import Detection
from varipop.reports.census.captures import APPARENT, add_models, intervals
from varipop.reports.report import Report

_NO_INTERVAL = "Detection has no interval in a stage that nobody is caught again in."


def add_detection_section(report: Report, fit: CensusFit, detection: Detection) -> str:
    """Return the answer's sentence on detection."""
    kind, rates, numbers = fit.records.kind, detection.summary(), detection.numbers()
    report.options["detection"] = detection.kind
    ends = rates["low"].to_numpy(), rates["high"].to_numpy()
    report.value(
        "detection",
        rates["estimate"].to_numpy(),
        ends,
        why="" if ends[0].min() >= 0 else _NO_INTERVAL,
    )
    about = {"kind": detection.kind, "of": list(rates.index), "overall": detection.overall}
    about |= {"models": detection.models, "unidentified": detection.unidentified}
    report.value("detection_model", about | {"alive": numbers["alive"].to_numpy()})
    alive = numbers["alive"].round().astype(int)
    report.tally["estimated"] = [
        int(alive[c]) if c in alive else "–" for c in report.tally["census"]
    ]

    section = report.section("detection", "Detection")
    depends = (
        "is constant"
        if detection.kind == "constant"
        else f"depends on {detection.kind.replace('stage', kind).replace('+', 'and')}"
    )
    section.say(
        f"Survival and detection were fitted together to the recaptures. In the best model, "
        f"detection {depends}. The number alive is the number found, divided by detection."
    )
    models = detection.models.replace("stage", kind, regex=True)
    if len(fit.life_cycle.stages) == 1:
        models["survival"] = [
            "time" if "time" in formula else "constant" for formula in models["survival"]
        ]
    add_models(section, models)
    section.say("Here survival varies in time by a random effect, which counts as one parameter.")
    by = "Census" if detection.kind == "time" else kind.capitalize()
    table = {
        by: rates.index,
        "Detection": rates["estimate"].to_numpy(),
        "95% interval": intervals(rates),
    }
    section.table(pd.DataFrame(table), "The chance of finding a living individual.")
    section.figure(
        detection.plot, "The numbers found, and the estimates of those alive with 95% intervals."
    )
    for sentence in detection.unidentified:
        section.say(sentence)
    report.assume(*detection.unidentified)

    source = "The recorded fates of those found were used too."
    if not detection.fates_stated:
        source = APPARENT
        report.death = "Estimated from who is seen again."
        if "dead" in report.tally:
            report.death += " “Dead” and “Born” below count last and first sightings."
            if fit.records.fates_stated:
                report.note(
                    "fates_from_sightings",
                    "Everyone recorded as surviving is seen again, so the column of fates was "
                    "taken to be filled in from the sightings, and was not used.",
                )
    report.note(
        "detection_modelled",
        f"An estimated {percent(detection.overall)} of the living were found at a census, so "
        f"detection was modelled. {source}",
    )
    report.assume(
        f"The marked and the unmarked of one {kind} are equally easy to find, over the same area "
        "at every census. If the search spread, that passes for growth.",
        "Recruits were shared among all the parents alive, and allow for those that were missed."
        if fit.records.shared
        else "A parent's offspring were counted in full, whether or not they were themselves "
        "caught.",
    )
    apparent = "" if detection.fates_stated else ", and survival is apparent"
    return (
        f"This allows for detection: about {percent(detection.overall)} of the living were "
        f"found{apparent}."
    )
