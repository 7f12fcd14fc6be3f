"""Choose the rows of a database: by conditions, or as the years of one population."""

import difflib
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from varipop._core.arrays import IntArray, Mask
from varipop._core.conditions import ORDERS
from varipop._core.errors import DataWarning, OptionError
from varipop._core.labels import label_key
from varipop._core.options import as_number
from varipop._core.words import count, listed, quoted
from varipop.inference.database.analysis import FLAGS
from varipop.inference.database.records import Records, as_text
from varipop.models.errors import UndeterminedError

_BLANK = ("", "na", "none")
# What the years of one population have in common, besides their stages.
_POPULATION = (
    "SpeciesAuthor", "SpeciesAccepted", "Authors", "YearPublication", "MatrixPopulation",
    "MatrixTreatment", "StudiedSex", "ProjectionInterval", "AnnualPeriodicity",
)  # fmt: skip


def column_called(name: str, columns: Sequence[str]) -> str:
    by_key = {column.casefold(): column for column in columns}
    if name.casefold() not in by_key:
        near = [by_key[key] for key in difflib.get_close_matches(name.casefold(), by_key, 3, 0.5)]
        cure = f"Did you mean {listed(near, last='or')}? " if near else ""
        cause = f"there is no column {quoted(name)}"
        raise OptionError("where", cause, f"{cure}The columns are {listed(columns, 80)}")
    return by_key[name.casefold()]


def matching(column: pd.Series, sign: str, value: str | list[str]) -> Mask:
    """Mark the rows that meet a condition. A text may list values, with commas between."""
    if sign in ORDERS:
        numbers = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
        if np.isnan(numbers).all():
            raise OptionError("where", f"{quoted(column.name)} holds no numbers", "Give = or !=")
        text = as_text(column)
        if (odd := text[np.isnan(numbers) & (text != "")]).size:
            sentence = (
                f"The condition on {quoted(column.name)} left out {count(odd.size, 'row')} where "
                f"it is not a number, such as {quoted(odd.iloc[0])}."
            )
            warnings.warn(sentence, DataWarning, stacklevel=3)
        return np.asarray(ORDERS[sign](numbers, as_number("where", value)))

    codes, labels = pd.factorize(as_text(column))
    is_flags = column.name == "flags"
    keys = [set(label.split() or [""]) if is_flags else {label_key(label)} for label in labels]
    present = set().union(*keys) | ({"", *FLAGS} if is_flags else set())
    if isinstance(value, str):
        value = [value] if label_key(value) in present else value.split(",")
    wanted = {label: label_key(label) for label in value}
    for label, key in wanted.items():
        if key not in present and key in _BLANK:
            wanted[label] = ""
        elif key not in present:
            shown = list(FLAGS) if is_flags else list(filter(None, labels))
            near = difflib.get_close_matches(label, shown, 6) or shown
            cause = f"no row has {quoted(label)} in {quoted(column.name)}"
            cure = f"Give {listed(map(quoted, near), 14, 'or') or 'another column'}"
            raise OptionError("where", cause, cure)
    met = np.array([not of_label.isdisjoint(wanted.values()) for of_label in keys])
    return np.asarray(met[codes] ^ (sign == "!="))


def years_of(records: Records, position: int) -> IntArray:
    """Return the positions of the yearly matrices of an entry's population, in order of time."""
    starts, entry = records.text("MatrixStartYear"), records.entries[position]
    if starts is None or "MatrixComposite" not in records.metadata:
        raise UndeterminedError("finding years needs MatrixStartYear and MatrixComposite")
    same = records.says("MatrixComposite", "individual")
    for name in _POPULATION:
        if (text := records.text(name)) is not None:
            same &= (text == text.iloc[position]).to_numpy()
    positions = [
        i
        for i in np.flatnonzero(same)
        if records.entries[i].parts.shape == entry.parts.shape
        and list(records.entries[i].stages) == list(entry.stages)
    ]
    rows, years = records.metadata.index[positions], starts.iloc[positions]
    if len(positions) < 2:
        raise UndeterminedError(
            f"the population of row {records.metadata.index[position]} has no two matrices of "
            "single years here: means and pooled matrices are not years"
        )
    if records.seasonal[positions].any():
        raise UndeterminedError(f"rows {listed(rows)} are seasons, which do not come at random")
    if years.duplicated().any():
        raise UndeterminedError(
            f"rows {listed(rows[years.duplicated(keep=False).to_numpy()])} do not each start in a "
            "year of their own, so they may be plots or seasons: choose among them with `where`"
        )
    order = np.argsort(pd.to_numeric(years, errors="coerce").to_numpy(), kind="stable")
    return np.array(positions)[order]
