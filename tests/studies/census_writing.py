"""Write one census in any of the ways that people do."""

import numpy as np
import pandas as pd

YEARS = range(1997, 2003)
CODINGS = [
    ("alive", "dead"),
    ("A", "D"),
    ("L", "X"),
    ("1", "0"),
    ("0", "1"),
    ("yes", "no"),
    ("T", "F"),
    ("levend", "dood"),
    ("V", "M"),
]
TIMES = {
    "years": lambda year, rng: str(year),
    "two digits": lambda year, rng: f"{year % 100:02}",
    "seasons": lambda year, rng: f"{year}/{(year + 1) % 100:02}",
    "field days": lambda year, rng: f"{year}-06-{rng.integers(1, 29):02}",
    "day first": lambda year, rng: f"{rng.integers(1, 29)}/7/{year}",
    "month names": lambda year, rng: f"{rng.choice(['May', 'June'])} {year}",
    "numbered": lambda year, rng: f"year {year - 1996}",
}


def pick(rng, options):
    options = list(options)
    return options[rng.integers(len(options))]


def _with_next(rows):
    rows = rows.sort_values(["id", "year"])
    return rows.assign(next=rows.groupby("id").state.shift(-1))


def _corpses(rows, rng):
    """Return a row for each death, in the year that it was found."""
    last = rows.sort_values("year").groupby("id").tail(1)
    return last[last.year < YEARS[-1]].assign(year=lambda own: own.year + 1)


def sightings(rows, rng):
    return rows


def status(rows, rng):
    alive, dead = pick(rng, CODINGS)
    corpses = _corpses(rows, rng).assign(code=dead)
    corpses = corpses.assign(state=None) if rng.random() < 0.5 else corpses
    name = pick(rng, ["status", "alive", "condition", "Census.Status", "zustand"])
    return pd.concat([rows.assign(code=alive), corpses]).rename(columns={"code": name})


def marks(rows, rng):
    living = rows.assign(dead=pick(rng, [0, None]))
    return pd.concat([living, _corpses(rows, rng).assign(dead=1, state=None)])


def dead_as_a_state(rows, rng):
    code = pick(rng, ["dead", "Dead.", "D", "X", "0", "tot"])
    return pd.concat([rows, _corpses(rows, rng).assign(state=code)])


def survival(rows, rng):
    alive, dead = pick(rng, CODINGS)
    rows = _with_next(rows)
    codes = pd.Series(np.where(rows.pop("next").notna(), alive, dead), rows.index)
    name = pick(rng, ["survival", "surv", "fate", "isSurv"])
    return rows.assign(**{name: codes.mask(rows.year == YEARS[-1])})


def transitions(rows, rng):
    new = rows.sort_values("year").groupby("id").head(1).query(f"year > {YEARS[0]}")
    steps = _with_next(rows).query(f"year < {YEARS[-1]}")
    if code := pick(rng, [None, "dead", "D"]):
        steps = steps.assign(next=steps["next"].astype(object).fillna(code))
    both = pd.concat([steps, new.assign(year=new.year - 1, next=new.state, state=None)])
    return both.drop(columns="id") if rng.random() < 0.5 else both


def frequencies(rows, rng):
    steps = transitions(rows, rng).drop(columns="id", errors="ignore")
    counted = steps.groupby(["year", "state", "next"], dropna=False).size()
    return counted.rename(pick(rng, ["n", "freq", "Frequency"])).reset_index()


def column_per_year(rows, rng):
    table = rows.pivot(index="id", columns="year", values="state").astype(object)
    table = table.fillna(code) if (code := pick(rng, [None, None, "0", "-"])) else table
    name = pick(rng, ["{}", "X{}", "state_{}", "state.{:02}", "{} state"])
    table.columns = [name.format(year % 100 if ":" in name else year) for year in table.columns]
    return table.reset_index(drop=bool(rng.random() < 0.3))


LAYOUTS = (
    *(sightings, status, marks, dead_as_a_state),
    *(survival, transitions, frequencies, column_per_year),
)


def with_irrelevant_columns(table, rng):
    size = len(table)
    columns = {
        "observer": rng.choice(["AB", "CD", "D"], size),
        "notes": rng.choice(["", "", "grazed", "by the wall"], size),
        "x": rng.uniform(0, 50, size).round(1),
        "photo": rng.permutation(size),
        "soil": rng.integers(0, 3, size),
        "gps": rng.integers(0, 2, size),
        "empty": np.full(size, ""),
    }
    for name in rng.choice(list(columns), rng.integers(4), replace=False):
        table.insert(rng.integers(table.shape[1] + 1), name, columns[name])
    if rng.random() < 0.4:
        table["kid1"], table["kid2"] = rng.uniform(1, 3, (2, size)).round(2)
    return table


def save(rows, kind, layout, rng, folder):
    """Write `rows`, which have an id, a year and a state, and return the file."""
    table = layout(rows, rng).reset_index(drop=True)
    table = with_irrelevant_columns(table.iloc[rng.permutation(len(table))].copy(), rng)
    table.columns = [name.replace("state", kind) for name in table.columns]
    table = table.rename(columns={"next": pick(rng, [f"{kind}Next", f"next_{kind}"])})
    if "id" in table and rng.random() < 0.3:
        table["id"] = [f"{n:04}" if rng.random() < 0.5 else n for n in table.id]
    table = table.rename(columns={"id": pick(rng, ["id", "Tag", "plant_id", "ramet_no"])})
    how = pick(rng, ["plain", "plain", "typed once", "sheets", "year and month"])
    path = folder / "census.csv"
    if "year" in table and how == "sheets":
        with pd.ExcelWriter(path := path.with_suffix(".xlsx")) as book:
            for year, own in table.groupby("year"):
                own.drop(columns="year").to_excel(book, sheet_name=str(year), index=False)
        return path
    if "year" in table and how == "typed once":
        table = table.sort_values("year", kind="stable")
        table["year"] = table.year.astype(str).mask(table.year.duplicated(), "")
    elif "year" in table and how == "year and month":
        table["month"] = rng.choice([5, 6], len(table))
    elif "year" in table:
        write = TIMES[pick(rng, TIMES)]
        table["year"] = [write(year, rng) for year in table.year]
        table = table.rename(columns={"year": pick(rng, ["year", "census", "time"])})
    separator, missing = pick(rng, [",", ";", "\t"]), pick(rng, ["", "NA"])
    table.to_csv(path, sep=separator, na_rep=missing, index=bool(rng.random() < 0.3))
    return path
