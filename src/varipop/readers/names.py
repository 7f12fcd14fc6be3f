"""What a column's name suggests. A whole name can settle a role; a word in it only hints."""

import re
from collections.abc import Collection

from varipop._core.labels import label_key, spelling

ID = (
    *("individual", "individual id", "ind", "indiv", "ind id", "animal id", "plant id", "tag"),
    *("tag id", "tag number", "ring", "band", "animal", "plant", "tree", "bird", "chick", "fish"),
    *("subject", "name"),
)
TIME = ("year", "yr", "date", "day", "days", "week", "month", "census", "occasion", "t")
SIZE = (
    *("weight", "mass", "body mass", "body weight", "body size", "wt", "length", "body length"),
    *("total length", "height", "ht", "diameter", "dbh", "area", "volume", "biomass", "svl"),
)
FREQUENCY = ("freq", "n", "count", "number", "individuals", "transitions")
# From the largest to the smallest.
PLACES = (
    *("region", "farm", "site", "field", "block", "transect", "plot", "subplot", "quadrat"),
    *("quad", "cell", "patch", "point"),
)

ID_WORDS = {"id", "tag", "ring", "band", "no", "individual", "ind", "genet", "ramet"}
TIME_WORDS = {"year", "yr", "date", "time", "census", "occasion", "month", "week", "day"}
SIZE_WORDS = {*SIZE, "size", "wgt", "kg", "g", "cm", "mm", "len", "diam", "width", "vol", "girth"}
PLACE_WORDS = {*PLACES, "population", "pop", "tank", "location", "locality"}
SPECIES_WORDS = {"species", "spp", "sp", "taxon"}
# With one of these, a name is about another time or another individual than the row's own.
OTHER_WORDS = {
    *("next", "prev", "previous", "last", "first", "initial", "birth", "born", "hatch", "marked"),
    *("tagged", "planted", "cohort", "death", "fire", "mum", "mother", "dam", "father", "sire"),
    *("parent", "nest", "sample", "record", "row", "observer", "since"),
}
_UNITS = {"yr": "year"} | {unit: unit for unit in ("year", "month", "week", "day", "hour")}


def words(name: str) -> set[str]:
    """Split a name such as obsYear, plot_id or Dead1988 into its words, in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", spelling(name))
    found = set(re.findall(r"[^\W\d_]+", spaced.casefold()))
    return found | {word.removesuffix("s") for word in found if len(word) > 3}


def hints(name: str, wanted: Collection[str], unless: Collection[str] = OTHER_WORDS) -> bool:
    return not (own := words(name)).isdisjoint(wanted) and own.isdisjoint(unless)


def unit_of_time(name: str) -> str:
    """Return year, month, week, day or hour if the name holds just one of them."""
    units = {_UNITS[word] for word in words(name) if word in _UNITS}
    return units.pop() if len(units) == 1 else ""


def plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", label_key(name))


def bare(name: str) -> str:
    """As `plain`, and without a unit."""
    unit = r"\s*[(\[].*[)\]]$|[ _.]([kcm]?[gm]2?)\.?$"
    return plain(re.sub(unit, "", label_key(name)))
