"""Measure how often a sound study is asked about, or fails a test of the reading.

Run from the project's folder: PYTHONPATH=.:tests python -m studies.false_alarms [REPEATS]
"""

import sys
import warnings

import numpy as np
import pandas as pd

import varipop as vp
from studies import cohort_coverage, field_worlds
from studies.census_coverage import census
from studies.reading_helpers import read

CHECKS = ["some_die", "matches_head_count", "no_deciding_value"]
SIZES = {"small": (30, 4), "large": (300, 10)}  # individuals, and steps


def captures(animals, nights, seed, survival=0.7, detection=0.4):
    """Simulate a steady population that is trapped for so many `nights` in each session."""
    rng, sessions = np.random.default_rng(seed), np.arange(len(nights))
    born = np.repeat(sessions, np.where(sessions, round(animals * (1 - survival)), animals))[
        :, None
    ]
    session = np.repeat(sessions, nights)
    alive = (session >= born) & (session < born + rng.geometric(1 - survival, born.shape))
    caught = alive & (rng.random(alive.shape) < detection)
    return caught[caught.any(axis=1)].astype(int)


def sound_studies(individuals, steps, seed):
    """Yield the name, the kind and the table of each, with columns that have no bearing."""
    rng = np.random.default_rng(seed)
    sizes = pd.DataFrame(cohort_coverage.simulate(individuals, steps + 1, seed))
    time, count = field_worlds.series(3 * steps, seed)
    histories = captures(individuals, [1] * (steps + 2), seed)
    states = pd.DataFrame(rng.integers(0, 4, (individuals, steps)))
    tables = {
        "census with parents": census("known", individuals, steps, seed),
        "census without": census("shared", individuals, steps, seed),
        "census by size": census("size", individuals, steps, seed),
        "census of captures": pd.DataFrame({"ch": ["".join(map(str, h)) for h in histories]}),
        "cohort": in_rows(sizes, "id", "size"),
        "counts": pd.DataFrame({"year": 1980 + time, "count": np.ceil(count)}),
        "survey": in_rows(states, "site", "state"),
    }
    for name, table in tables.items():
        asides = {
            "Beobachter": rng.choice(["AB", "CD", "EF"], len(table)),
            "Wolken": rng.uniform(0, 1, len(table)).round(2),
        }
        yield name, name.split()[0], table.assign(**asides)


def in_rows(wide, who, what):
    return wide.rename_axis(index=who, columns="year").stack().dropna().rename(what).reset_index()


def needless_questions(repeats):
    """Return the share of each kind and size of study that is asked about, or refused."""
    rows = [
        (name, size, isinstance(read(kind, table), vp.InputError))
        for size, design in SIZES.items()
        for seed in range(repeats)
        for name, kind, table in sound_studies(*design, seed)
    ]
    asked = pd.DataFrame(rows, columns=["study", "size", "asked"])
    return asked.pivot_table("asked", "study", "size")


def sessions_found(repeats):
    """Return the share of robust designs, of 5 sessions of 3 nights, that are asked about."""
    return {
        animals: np.mean(
            [
                isinstance(read("census", captures(animals, [3] * 5, seed)), vp.AmbiguousError)
                for seed in range(repeats)
            ]
        )
        for animals in (30, 100, 300)
    }


def failed_checks(fit, data):
    try:
        checks = fit(data).diagnostics
    except (vp.InputError, vp.UndeterminedError):
        return {}
    return {key: checks[key].passed is False for key in CHECKS if key in checks}


def false_doubts(repeats):
    rates = {}
    for individuals, steps in SIZES.values():
        for design in ("known", "shared", "size"):
            studies = (census(design, individuals, steps, seed) for seed in range(repeats))
            rates[design, individuals] = [failed_checks(vp.fit_census, rows) for rows in studies]
        studies = (cohort_coverage.simulate(individuals, steps + 1, s) for s in range(repeats))
        rates["cohort", individuals] = [failed_checks(vp.fit_growth, sizes) for sizes in studies]
    return pd.DataFrame({key: pd.DataFrame(failed).mean() for key, failed in rates.items()}).T


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for measure in (needless_questions, sessions_found, false_doubts):
        print(measure(int(sys.argv[1]) if sys.argv[1:] else 300), flush=True)
