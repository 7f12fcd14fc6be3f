"""Give a census's fit the means to read its file again, as far as an earlier census."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from varipop._core.arrays import FloatArray
from varipop.inference.census.backtesting import Cut
from varipop.readers.execute.census.rewinding import CensusTable
from varipop.readers.propose.census import best_state


@dataclass(frozen=True)
class CensusRewind:
    """There are several `tables` if the state was chosen by its fit, which is then done again."""

    tables: Sequence[CensusTable]
    drivers: Mapping[str, FloatArray]

    def __call__(self, census: int) -> Cut:
        rivals = [table.up_to(census) for table in self.tables]
        choice = best_state.chosen(rivals) if len(rivals) > 1 else None
        best = choice.answer if choice else 0
        drivers = {name: values[: census + 1] for name, values in self.drivers.items()}
        return Cut(replace(rivals[best], drivers=drivers), self.tables[best].whole)
