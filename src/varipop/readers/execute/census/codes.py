"""Find the rows that hold each of a reading's codes: dead, alive, not seen or censored."""

from dataclasses import dataclass

from varipop._core.arrays import Mask
from varipop._core.errors import OptionError
from varipop._core.labels import spelling
from varipop._core.options.census import CensusReading
from varipop._core.words import listed, quoted
from varipop.readers.cells import values
from varipop.readers.cells.table import Fault, Table
from varipop.readers.execute.opening import codes_in

#: Each option of codes, with its meaning as a summary stores it.
MEANINGS = {"dead": "dead", "alive": "alive", "unseen": "not seen", "censored": "censored"}


@dataclass(frozen=True)
class Marks:
    """What one column's codes say of each row."""

    dead: Mask
    alive: Mask
    unseen: Mask
    censored: Mask


def stated(table: Table, column: str, reading: CensusReading) -> dict[str, str]:
    """Return the option that names each of a column's codes, by the code's key."""
    options: dict[str, str] = {}
    for option in (*MEANINGS, "real"):
        for code in codes_in(table, column, getattr(reading, option)):
            if options.setdefault(values.flag_key(code), option) != option:
                raise OptionError(option, f"{quoted(code)} is given two meanings", "Give it one")
    return options


def in_fates(table: Table, column: str, reading: CensusReading) -> Marks:
    """Read a column of fates, in which every code must have a meaning. A plain no may have none."""
    options = stated(table, column, reading)
    meaningful = options.keys() | values.NO - values.DEAD | values.NO_NUMBER
    unknown = [text for text in table[column].sample if values.flag_key(text) not in meaningful]
    if unknown:
        verb = "have" if len(unknown) > 1 else "has"
        cause = f"{listed(map(quoted, unknown), 4)} {verb} no known meaning"
        cure = "Say what each code means with `dead`, `alive`, `unseen` or `censored`"
        raise table.error(cause, cure, table[column].says(*unknown), column, fault=Fault.CELL)
    return _marks(table, column, options)


def in_states(table: Table, column: str, reading: CensusReading) -> Marks:
    """Read the codes among states. A stage or a number that is said to be alive is just a state."""
    options = {
        key: option
        for key, option in stated(table, column, reading).items()
        if option != "alive" or (reading.kind != "stage" and not values.is_number(key))
    }
    return _marks(table, column, options)


def _marks(table: Table, column: str, options: dict[str, str]) -> Marks:
    if options:  # a column of sizes has many texts, and seldom any code
        for text in table[column].texts:
            option = options.get(values.flag_key(text))
            if text and option in MEANINGS:
                table.log.codes.setdefault(column, {})[spelling(text)] = MEANINGS[option]
    masks = {
        meaning: table[column].says(*(key for key in options if options[key] == meaning))
        for meaning in MEANINGS
    }
    return Marks(**masks)
