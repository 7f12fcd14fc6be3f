"""The usual names of a census's columns, stages and fates."""

import re

from varipop._core.labels import label_key
from varipop.readers import names, values

STAGE = ("stage", "state", "class", "stage class", "life stage", "size class")
AGE = ("age", "age class")
KINDS = {"stage": STAGE, "age": AGE, "size": ("size", "log size", *names.SIZE)}
SURVIVAL = ("survived", "surv", "survives", "fate")
STATUS = ("census status", "alive")
# Columns in which a 1 says what the name does.
MARKS = {
    "dead": ("dead", "died", "death", "mortality"),
    "alive": ("dormant",),
    "not seen": ("missing",),
}
OFFSPRING = ("recruits", "n offspring", "n recruits", "young", "daughters", "babies", "births")
# What a parent makes, but which is not yet an individual at the next census.
PROPAGULES = (
    *("fruits", "fruit", "n fruits", "flowers", "flower n", "n flowers", "inflorescences"),
    *("infl", "cones", "pods", "pod", "capsules"),
)
FECUNDITY = ("fec", *PROPAGULES, "seeds", "eggs")
RECRUIT = ("is recruit", "new recruit", "seedling", "recorded sdlg", "newborn")

FATE_WORDS = {"status", "fate", "surv", "survival", "survived", "alive", *MARKS["dead"]}
BIRTH_WORDS = re.compile(
    r"offspr|\boff\b|\bfec|seed(?!l)|flow|fruit|repro|egg|fledg|lamb|calves|kid|litter|clutch"
)

MISSING = {"missing", "missed", "lost", "not found", "not seen", "unseen", "unknown"}
ALIVE = {"measured", "seen", "found", "recaptured", "resighted"} | values.YES
FATES = values.DEAD | MISSING | ALIVE | values.NO | values.NO_LABEL

# What people type for dead or absent where a stage should be.
PLACEHOLDERS = {
    "0",
    "-1",
    "-9",
    "99",
    "999",
    "9999",
    "d",
    "x",
    "m",
    "†",
    "+",
    "gone",
    "absent",
    "none",
}

NEWBORN = re.compile(r"recruit|seedling|newborn")
BREEDING = re.compile(r"adult|flower|fruit|reproduct|mature|breed")
# Stages are shown in this order where their names allow it.
_LIFE = (
    *("egg|seeds?$", "recruit|seedling|newborn|chick|calf|larva", "yearling|young|juv|immature"),
    *("tiny", "small|sapling", "medium|sub.?adult|vegetative", "large", "dormant"),
    *(BREEDING.pattern, "old|post|senescent"),
)


def place_in_life(label: str) -> int | None:
    key = label_key(label)
    return next((i for i, names in enumerate(_LIFE) if re.match(names, key)), None)


def is_living_stage(label: str) -> bool:
    return place_in_life(label) is not None and names.words(label).isdisjoint(values.DEAD | MISSING)


def next_names(column: str) -> list[str]:
    """Return the names that the column holding the next value of `column` might have."""
    stem = re.sub(r"[ _.]t0?$", "", column, flags=re.IGNORECASE)
    return [f"{stem} next", f"next {stem}", f"{stem} t1", f"{stem} 2", f"{stem} 1", "next", "to"]
