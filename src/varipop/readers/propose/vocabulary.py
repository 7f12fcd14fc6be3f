"""The usual names of columns, stages and fates. No list is complete, so each is only a hint.

A tuple holds whole names, from the likeliest down. A set holds words that may be in a name.
"""

import re
from collections.abc import Collection

from varipop._core.labels import label_key
from varipop.readers.cells import names, values

ID = (
    "id", "individual", "individual id", "ind", "indiv", "ind id", "animal id", "plant id", "tag",
    "tag id", "tag number", "ring", "band", "animal", "plant", "tree", "bird", "chick", "fish",
    "subject", "name",
)  # fmt: skip
TIME = ("time", "year", "yr", "date", "day", "days", "week", "month", "census", "occasion", "t")
STAGE = ("stage", "state", "class", "stage class", "life stage", "size class", "from")
AGE = ("age", "age class")
SIZE = (
    "size", "log size", "weight", "mass", "body mass", "body weight", "body size", "wt", "length",
    "body length", "total length", "height", "ht", "diameter", "dbh", "area", "volume", "biomass",
    "svl",
)  # fmt: skip
SURVIVAL = ("survival", "survived", "surv", "survives", "fate")
STATUS = ("status", "census status", "alive")
OFFSPRING = (
    "offspring", "recruits", "n offspring", "n recruits", "young", "daughters", "babies", "births",
)  # fmt: skip
# What a parent makes, but which is not yet an individual at the next census.
PROPAGULES = (
    "fruits", "fruit", "n fruits", "flowers", "flower n", "n flowers", "inflorescences", "infl",
    "cones", "pods", "pod", "capsules",
)  # fmt: skip
FECUNDITY = ("fecundity", "fec", *PROPAGULES, "seeds", "eggs")
RECRUIT = ("recruit", "is recruit", "new recruit", "seedling", "recorded sdlg", "newborn")
FREQUENCY = ("frequency", "freq", "n", "count", "number", "individuals", "transitions")
# From the largest to the smallest.
PLACES = (
    "region", "farm", "site", "field", "block", "transect", "plot", "subplot", "quadrat", "quad",
    "cell", "patch", "point",
)  # fmt: skip

ID_WORDS = {"id", "tag", "ring", "band", "no", "individual", "ind", "genet", "ramet"}
TIME_WORDS = {
    "year", "yr", "date", "time", "census", "occasion", "month", "week", "day", "season", "visit",
}  # fmt: skip
SIZE_WORDS = {*SIZE, "wgt", "kg", "g", "cm", "mm", "len", "diam", "width", "vol", "girth"}
PLACE_WORDS = {*PLACES, "population", "pop", "tank", "location", "locality", "colony", "island"}
SPECIES_WORDS = {"species", "spp", "sp", "taxon"}
SURVIVAL_WORDS = {"surv", "survival", "survived", "survive"}
DETECTION_WORDS = {
    "detected", "detection", "seen", "observed", "caught", "captured", "found", "sighted",
}  # fmt: skip
CENSORING_WORDS = {"censored", "censor", "censoring", "cens", "emigrated", "dispersed", "collar"}
ERROR_WORDS = {
    "se", "sd", "cv", "lower", "upper", "low", "high", "ci", "lcl", "ucl", "error", "var",
}  # fmt: skip
# With one of these, a name is about another time or another individual than the row's own.
OTHER_WORDS = {
    "next", "prev", "previous", "last", "first", "initial", "birth", "born", "hatch", "marked",
    "tagged", "planted", "cohort", "death", "fire", "mum", "mother", "dam", "father", "sire",
    "parent", "nest", "sample", "record", "row", "since",
}  # fmt: skip
# Columns that describe the circumstances, and are no part of the demography.
ASIDE_WORDS = {
    "observer", "recorder", "note", "comment", "remark", "photo", "sex", "cause", "x", "y", "lat",
    "lon", "latitude", "longitude", "elevation", "altitude", "soil", "gps", "weather", "temp",
    "temperature", "rain", "rainfall", "precip", "precipitation", "snow", "wind", "nao",
}  # fmt: skip
BIRTH_WORDS = re.compile(
    r"offspr|^off$|\bfec|seed(?!l)|flow|fruit|repro|egg|fledg|lamb|calves|kid|litter|clutch"
)

# In a column of one of these names, a yes says what the name does.
MARKS = {
    "dead": ("dead", "died", "death", "mortality"),
    "alive": ("dormant",),
    "unseen": ("missing",),
}
MISSING = {"missing", "missed", "lost", "not found", "not seen", "unseen", "unknown"}
ALIVE = {"measured", "seen", "found", "recaptured", "resighted", "alive", "live", "survived"}
FATES = values.DEAD | MISSING | ALIVE | values.YES | values.NO
# What people type for dead or absent where a stage should be.
PLACEHOLDERS = {
    "0", "-1", "-9", "99", "999", "9999", "d", "x", "m", "†", "+", "gone", "absent", "none",
}  # fmt: skip

NEWBORN = re.compile(r"recruit|seedling|newborn")
BREEDING = re.compile(r"adult|ad$|flower|fruit|reproduct|mature|breed")
SEEDS = re.compile(r"seed(?!l)|spore|propagule")
# Stages are shown in this order where their names allow it.
_LIFE = (
    "egg|seeds?$",
    "recruit|seedling|newborn|chick|calf|larva",
    "yearling|young|juv|immature",
    "tiny",
    "small|sapling",
    "medium|sub.?adult|vegetative",
    "large",
    "dormant",
    BREEDING.pattern,
    "old|post|senescent",
)


def hints(name: str, wanted: Collection[str], unless: Collection[str] = OTHER_WORDS) -> bool:
    """Say whether a name holds one of the `wanted` words, and none of those that cancel it."""
    words = names.words(name)
    return not words.isdisjoint(wanted) and words.isdisjoint(unless)


def is_place(name: str) -> bool:
    return hints(name, PLACE_WORDS | SPECIES_WORDS)


def is_about_births(name: str) -> bool:
    words = names.words(name)
    return bool(BIRTH_WORDS.search(" ".join(words))) and words.isdisjoint(OTHER_WORDS)


def is_aside(name: str) -> bool:
    """Say whether a name shows that its column is no state of the individual in the row."""
    return hints(
        name, ASIDE_WORDS | OTHER_WORDS | PLACE_WORDS | SPECIES_WORDS | ID_WORDS | ERROR_WORDS, ()
    )


def place_in_life(label: str) -> int | None:
    key = label_key(label)
    return next((i for i, pattern in enumerate(_LIFE) if re.match(pattern, key)), None)


def order_in_life(label: str) -> int:
    """As `place_in_life`, with a stage whose name says nothing in the middle."""
    place = place_in_life(label)
    return len(_LIFE) // 2 - 1 if place is None else place


def is_living_stage(label: str) -> bool:
    return place_in_life(label) is not None and names.words(label).isdisjoint(values.DEAD | MISSING)


def meaning_of(code: str) -> str:
    """Return the option under which a plain word for a fate belongs, or "" if it is not one."""
    key = label_key(code)
    if key in values.DEAD:
        return "dead"
    if key in MISSING:
        return "unseen"
    if key in CENSORING_WORDS:
        return "censored"
    return "alive" if key in ALIVE or is_living_stage(key) else ""
