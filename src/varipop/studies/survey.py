"""Density states by site and year: transitions, a forecast and its skill, and density."""

from typing import Unpack, cast

from varipop.studies import _options
from varipop.studies._reading.grid import Reading, Source
from varipop.studies._reading.table import read_table
from varipop.studies._report.draft import Draft
from varipop.studies._survey import tell_chain, tell_density, tell_ordinal, tell_skill
from varipop.studies._survey.columns import Asked
from varipop.studies._survey.reading import read
from varipop.studies._survey.states import Scale
from varipop.studies.errors import InputError
from varipop.studies.result import Result

__all__ = ["study"]


def study(
    data: Source,
    *,
    site: _options.Names | None = None,
    time: str | None = None,
    state: str | None = None,
    next_state: str | None = None,
    frequency: str | None = None,
    states: _options.Names | None = None,
    count: str | None = None,
    breaks: _options.Names | None = None,
    censused: Source | None = None,
    unlisted: str | None = None,
    cluster: _options.Names | None = None,
    group: str | None = None,
    covariates: _options.Names | None = None,
    years: int = 10,
    never_left: str | None = None,
    seed: int = 1,
    **reading: Unpack[Reading],
) -> Result:
    """Fit a density-structured model (Freckleton et al. 2011), and forecast with it.

    `data` is a file's name, a DataFrame, or an array with a row per site and a column per census.
    The other arguments are the options of `varipop survey`; docs/study-survey.md describes them
    and the findings. Raises `InputError` for data or options that cannot be used.
    """
    scale = Scale.given(states, breaks)
    years, seed = _options.whole("years", years, 1, 1_000), _options.seed(seed)
    if unlisted is not None:
        unlisted = _options.choice("unlisted", unlisted, ("zero", "missing"))
    if never_left is not None:
        never_left = _options.choice("never_left", never_left, ("stay", "nearest"))
    if count and not scale.breaks:
        cure = "Give --breaks, the lowest count of each state but the first, as in 1,5,20,100"
        raise InputError("--count", "counts must be cut into states", cure)
    if count and state:
        raise InputError("--count", "--state names the same thing", "Give only one")
    if unlisted and censused is not None:
        raise InputError("--unlisted", "--censused says what was visited", "Give only one")

    draft = Draft("survey", "How do sites move between density states?")
    draft.options = {
        "states": scale.names or None,
        "breaks": scale.breaks or None,
        "unlisted": unlisted,
        "years": years,
        "never_left": never_left,
        "seed": seed,
    }
    draft.references = [
        "Freckleton, R. P., W. J. Sutherland, A. R. Watkinson and S. A. Queenborough. 2011. "
        "Density-structured models for plant population dynamics. The American Naturalist."
    ]
    asked = Asked(site, time, state, next_state, count, frequency, cluster, group, covariates)
    survey = read(read_table(data, draft, **reading), asked, scale, censused, unlisted)
    tell_chain.refuse_past_limits(survey)
    tell_ordinal.refuse_past_limits(survey)
    tell_chain.matrix(draft, survey)
    tell_chain.long_run(draft, survey, years, cast(tell_chain.NeverLeft, never_left))
    tell_skill.tell(draft, survey)
    tell_skill.check(draft, survey)
    tell_chain.groups(draft, survey)
    tell_ordinal.tell(draft, survey)
    if scale.breaks:
        tell_density.tell(draft, survey, scale.breaks, seed)
    return Result(draft)
