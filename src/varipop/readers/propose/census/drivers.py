"""Propose the columns of a table of drivers: its times, and every other column of numbers."""

import re

from varipop._core.options.census import CensusReading
from varipop._core.words import quoted
from varipop.readers.cells import dates
from varipop.readers.execute.census import drivers
from varipop.readers.files.header import UNNAMED
from varipop.readers.propose import times, vocabulary
from varipop.readers.propose.draft import Draft

_MEASUREMENT = re.compile(r"[<>~≈]? ?[-+−]?[.,]?\d")  # how one begins, whatever unit follows


def propose(draft: Draft[CensusReading]) -> None:
    reading = draft.reading
    if reading.drivers is None:
        return
    table = drivers.table_of(draft.data, reading)
    if draft.is_open("driver_time"):
        named = [column for name in vocabulary.TIME for column in table.named(name)]
        dated = [name for name, column in table.columns.items() if times.holds_times(column, name)]
        is_shared = reading.time and all(map(table.named, reading.time))
        draft.state(driver_time=reading.time if is_shared else (named or dated)[:1])
    if not draft.is_open("driver"):
        return
    time = table.spelt("driver_time", reading.driver_time or [])
    others = [name for name in table.columns if name not in time and not name.startswith(UNNAMED)]
    for name in others:
        texts = table[name].sample
        measured = sum(bool(_MEASUREMENT.match(text)) for text in texts) > len(texts) / 2
        if measured and not table[name].holds_numbers and not dates.look_like_dates(texts):
            cause = f"it looks like a driver, but {quoted(texts[0])} cannot be read as a number"
            cure = "Write the numbers alone, or name the other columns with `driver`"
            raise table.error(cause, cure, None, name)
    draft.state(driver=[name for name in others if table[name].holds_numbers])
