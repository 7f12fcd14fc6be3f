"""How well the matrix forecasts years that it has not seen, and checks of what it assumes."""

import numpy as np
import pandas as pd
from scipy import special

from varipop.studies._report.draft import Draft
from varipop.studies._statistics import centred
from varipop.studies._survey import figures, skill
from varipop.studies._survey.clustering import Spread
from varipop.studies._survey.reading import Survey
from varipop.studies._words import count, number, percent, span

_RULES = {
    "matrix": "The matrix’s probabilities",
    "median_state": "The matrix’s median state",
    "no_change": "No change",
    "usual_shares": "The usual shares, whatever the state now",
}
_FEWEST = 30  # transitions, for a check


def tell(draft: Draft, survey: Survey) -> None:
    moves = survey.moves
    if np.ptp(moves.step) == 0:
        why = "Forecast skill needs two steps in time, so that one can be held out."
        draft.value("skill", None, why=why)
        return
    scores = skill.held_out(moves)
    mean = {rule: float(np.average(scores[rule], weights=scores["transitions"])) for rule in _RULES}
    draft.value("forecast_error", mean)
    if mean["no_change"] < 1e-12:
        draft.value("skill", None, why="No site changed its state, so no forecast can show skill.")
        return
    gain, sure = (1 - mean[rule] / mean["no_change"] for rule in ("matrix", "median_state"))
    draft.value("skill", gain, label="Forecast skill against “no change”", write=percent)
    won = int((scores["matrix"] < scores["no_change"]).sum())
    draft.answer.append(
        f"On years that it had not seen, the matrix erred {_against(gain)} “no change”, and did "
        f"better in {won} of {count(len(scores), 'step')}. Made to name one state for each site, "
        f"it erred {_against(sure)} “no change”."
    )
    section = draft.section("skill", "Forecast skill")
    section.say(
        "Each step in time was held out in turn, and its sites were forecast from the other steps. "
        "The error is the ranked probability score, which for a forecast of one state is the "
        "number of states by which it misses. The score rewards honest doubt, so the median state "
        "is the harder test against “no change”. Beating the usual shares shows that a site’s "
        "present state is worth knowing."
    )
    errors = pd.DataFrame({"Forecast": _RULES.values(), "Error": mean.values()})
    section.table(errors, "The mean error on held-out years. Less is better.")
    section.figure(lambda: figures.skill(scores, survey.censuses), "The error in each step.")


def check(draft: Draft, survey: Survey) -> None:
    moves = survey.moves
    surprise = centred(moves.after, moves.before)
    name, spread = "Years are alike", Spread(surprise[:, None], moves.cluster, moves.step)
    if not spread.year_df or surprise.size < _FEWEST or spread.chance[0, 0] < 1e-9:
        draft.check(name, None, "There are too few steps or changes of state to tell.")
    else:
        ratio = spread.years[0, 0] / spread.chance[0, 0]
        alike = special.chdtrc(spread.year_df, ratio * spread.year_df) > 0.05
        detail = f"Whole years vary {number(ratio, 2)} times as much as chance would make them."
        more = " The matrix and the forecast describe an average year, and roughly."
        draft.check(name, alike, detail if alike else detail + more)
        if not alike:
            draft.warn(
                "Sites share their good and bad years. Even with twenty years, the intervals of "
                "rare moves and of the spread of density then hold the truth about 9 times in 10."
            )

    name, known = "The present state is enough", survey.earlier >= 0
    own = moves.take(known)
    x, y = centred(survey.earlier[known], own.before), centred(own.after, own.before)
    if x.size < _FEWEST or not x.any():
        draft.check(name, None, "It needs a row per census, for sites seen three times running.")
        return
    slope = float(x @ y / (x @ x))
    spread = Spread((x * (y - slope * x))[:, None], own.cluster, own.step)
    low, high = spread.errors(np.array([[1 / (x @ x)]])).around(np.array([slope]))[:, 0]
    detail = (
        "Among sites now in the same state, each state higher a step ago adds "
        f"{number(slope, 2)} states a step ahead (95% interval {span((low, high), 2)})."
    )
    if not low <= 0 <= high:
        detail += (
            " Lasting differences among sites, a seed bank or coarse states can do that. "
            "Forecasts beyond one step are then approximate."
        )
    draft.check(name, low <= 0 <= high, detail)


def _against(gain: float) -> str:
    if abs(gain) < 0.005:
        return "as much as"
    return f"{percent(abs(gain))} {'less' if gain > 0 else 'more'} than"
