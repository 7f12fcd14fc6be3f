"""Measure how often a sound study is asked about, or fails a test of the reading.

Run from the project's folder: PYTHONPATH=.:tests python -m studies.false_alarms [REPEATS]
"""

import sys
import warnings

import pandas as pd

import varipop as vp
from studies import cohort_coverage
from studies.census_coverage import census

CHECKS = ["some_die", "matches_head_count", "no_deciding_value"]


def alarms(fit, data):
    try:
        checks = fit(data).diagnostics
    except vp.InputError:
        return {"refused": True}
    except vp.UndeterminedError:
        return {}
    return {"refused": False} | {
        key: checks[key].passed is False for key in CHECKS if key in checks
    }


def main(repeats):
    rates = {}
    for individuals, steps in ((30, 4), (300, 10)):
        for design in ("known", "shared", "size"):
            studies = (census(design, individuals, steps, seed) for seed in range(repeats))
            rates[design, individuals] = [alarms(vp.fit_census, rows) for rows in studies]
        studies = (cohort_coverage.simulate(individuals, steps + 1, s) for s in range(repeats))
        rates["cohort", individuals] = [alarms(vp.fit_growth, sizes) for sizes in studies]
    print(pd.DataFrame({key: pd.DataFrame(own).mean() for key, own in rates.items()}).T)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(int(sys.argv[1]) if sys.argv[1:] else 300)
