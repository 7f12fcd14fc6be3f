"""Compare the names of columns, whatever their case, spacing or unit."""

import re
from functools import lru_cache

from varipop._core.labels import label_key, spelling

_UNITS = {"yr": "year"} | {unit: unit for unit in ("year", "month", "week", "day", "hour")}


def words(name: str) -> set[str]:
    """Split a name such as obsYear, plot_id or Dead1988 into its words, in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", spelling(name))
    parts = set(re.findall(r"[^\W\d_]+", spaced.casefold()))
    return parts | {word.removesuffix("s") for word in parts if len(word) > 3}


def unit_of_time(name: str) -> str:
    """Return year, month, week, day or hour if the name holds just one of them."""
    units = {_UNITS[word] for word in words(name) if word in _UNITS}
    return units.pop() if len(units) == 1 else ""


@lru_cache(4_096)
def plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", label_key(name))


@lru_cache(4_096)
def bare(name: str) -> str:
    """As `plain`, and without a unit."""
    unit = r"\s*[(\[].*[)\]]$|[ _.]([kcm]?[gm]2?)\.?$"
    return plain(re.sub(unit, "", label_key(name)))
