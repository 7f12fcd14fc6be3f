"""What a study makes of its forecast: the plans, what to measure next, and the Red List."""

from dataclasses import dataclass

import pandas as pd

from varipop._core.options.extinction import Assessing
from varipop.inference.fit import attempt
from varipop.inference.forecast import Forecast
from varipop.inference.forecast.plans import Plans
from varipop.inference.forecast.red_list import RedList


@dataclass(frozen=True)
class Decision:
    """Each part is None if it was not asked for, or if the data do not give it."""

    plans: Plans | None = None
    to_measure: pd.DataFrame | None = None
    red_list: RedList | None = None

    @staticmethod
    def of(forecast: Forecast | None, plans: Plans | None, options: Assessing) -> "Decision":
        """`plans` is None if there is no risk, as for an index, which still has a `forecast`."""
        if forecast is None:
            return Decision()
        red_list = None
        if options.red_list:
            red_list = forecast.red_list(options.mature, options.generation_length)
        if plans is None:
            return Decision(red_list=red_list)
        return Decision(plans or None, attempt(forecast.what_to_measure), red_list)
