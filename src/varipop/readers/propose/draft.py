"""A reading in the making, with the questions that were met on the way."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np

from varipop._core.arrays import FloatArray, Mask
from varipop._core.errors import Answer, Question
from varipop._core.options.reading import Reading
from varipop._core.words import quoted
from varipop.readers.cells import wide
from varipop.readers.cells.table import Table
from varipop.readers.execute.opening import Data
from varipop.readers.notices import Code, Notice

R = TypeVar("R", bound=Reading, covariant=True)

MOST_ANSWERS = 6
_MOST_ROWS = 30_000  # on which readings are compared


class Sample(Data):
    """The same data, in which a long table keeps only some of its individuals, each whole."""

    def __init__(self, data: Data) -> None:
        vars(self).update(vars(data))  # they share what has been loaded
        self.was_thinned = False
        self._samples: dict[tuple[int, str], Table] = {}

    def table(self, reading: Reading) -> Table:
        table = super().table(reading)
        if len(table) <= _MOST_ROWS:
            return table
        self.was_thinned = True
        ids = [wide.ROW] if wide.ROW in table.columns else reading.individuals
        column = table.spelt("id", ids)[-1] if ids else ""
        key = id(table.rows), column
        if key not in self._samples:
            individual = table[column].codes if column else np.arange(len(table))
            kept = np.random.default_rng(0).random(individual.max() + 1) < _MOST_ROWS / len(table)
            kept[individual[0]] = True
            self._samples[key] = table.take(np.flatnonzero(kept[individual]))
        return replace(self._samples[key], log=table.log, decimal=table.decimal)


class Draft(Generic[R]):
    """Rules `state` what is evident, and `ask` what is not. The user's options stand."""

    def __init__(self, data: Data, sample: Data, stated: R) -> None:
        self.data = data
        self.sample = sample
        self.stated = stated
        self.reading = copy(stated)
        self.questions: list[Question] = []
        self.notices: list[Notice] = []

    @property
    def whole(self) -> Table:
        """The table as the reading so far makes it."""
        return self.data.table(self.reading)

    @property
    def table(self) -> Table:
        """The same, or a sample of it if it is long."""
        return self.sample.table(self.reading)

    @property
    def as_written(self) -> Table:
        """The table with all its rows, and with any column for each census left as it is."""
        reading = copy(self.reading)
        vars(reading).update(where=None, censuses=None)
        return self.data.table(reading)

    def free(self, table: Table | None = None) -> list[str]:
        """Return the columns that hold something, have no role, and are not set aside."""
        table = self.whole if table is None else table
        taken = [column for columns in self.reading.roles.values() for column in columns]
        taken += self.reading.unused or []
        spelt = {column for name in taken for column in table.named(name)[:1]}
        spelt |= {wide.TIME, wide.ROW}
        return [
            name for name, column in table.columns.items() if name not in spelt and column.sample
        ]

    def named(self, names: Iterable[str], table: Table | None = None) -> list[str]:
        """Return the free columns that have one of these names, in the order of the names."""
        table = self.whole if table is None else table
        free = self.free(table)
        matches = (column for name in names for column in table.named(name))
        return [column for column in dict.fromkeys(matches) if column in free]

    def numbers(self, column: str, table: Table | None = None) -> FloatArray:
        """Return a column's numbers, with NaN for anything else."""
        return (self.table if table is None else table)[column].loosely(self.reading.decimal)

    def is_open(self, *options: str) -> bool:
        return all(getattr(self.reading, option) is None for option in options)

    def state(self, **options: Any) -> None:
        """Settle options. Lists of codes and conditions add to those so far."""
        vars(self.reading).update(self.reading.with_answer(options))

    def notice(self, code: Code, /, **facts: Any) -> None:
        self.notices.append(Notice(code, facts))

    def ask(
        self,
        code: str,
        column: str,
        cause: str,
        answers: Sequence[Answer],
        *,
        where: str = "",
        otherwise: str = "",
        always: bool = False,
    ) -> None:
        """Go on with the first answer. The user is asked only if another changes the result."""
        if always or len(answers) > 1:
            where = where or self.where(column)
            columns = [column] if column else []
            self.questions.append(Question(code, columns, cause, answers, where, otherwise, always))
        self.state(**answers[0].options)

    def pick(self, role: str, columns: Sequence[str], noun: str = "") -> None:
        """Give a role to one of these columns, if there is any."""
        several = self.reading.declared()[role].accepts != "str"
        answers = [
            Answer(
                f"if {quoted(column)} is the {noun or role}",
                {role: [column] if several else column},
            )
            for column in columns[:MOST_ANSWERS]
        ]
        self.ask_among(role, columns, f"several columns could be the {noun or role}", answers)

    def ask_among(
        self,
        code: str,
        columns: Sequence[str],
        cause: str,
        answers: Sequence[Answer],
        *,
        where: str = "",
    ) -> None:
        """As `ask`, for a question that is about several columns. It may have no answer."""
        if len(answers) > 1:
            where = where or self.where()
            self.questions.append(Question(code, list(columns), cause, answers, where))
        if answers:
            self.state(**answers[0].options)

    def where(self, column: str = "", rows: Callable[[Table], Mask] | None = None) -> str:
        """Name the file, the column, and the first of the `rows` in it."""
        table = self.whole
        return table.where(rows(table) if rows else None, column)

    def where_code(self, column: str, code: str) -> str:
        return self.where(column, lambda table: table[column].says(code))


def no_bearing(column: str) -> Answer:
    return Answer(f"if {quoted(column)} has no bearing", {"unused": [column]})


def coded(column: str, *codes: str) -> list[str]:
    """Write codes so that they apply to one column alone."""
    return [f"{column}={code}" for code in codes]
