"""What is asked about extinction: from what start, by when, and counting whom."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.studies import _options
from varipop.studies._reading import values
from varipop.studies._words import count, listed, quoted
from varipop.studies.errors import InputError

_MOST_INDIVIDUALS = 10**15
_MOST_WORK = 10**10  # runs × years × stages


@dataclass(frozen=True)
class Question:
    start: list[float] | None  # a counted total, or a number for each stage
    years: int
    threshold: float
    counted: list[str] | None
    noise: bool  # demographic
    rounded: bool
    runs: int | None
    seed: int

    def check(self, stages: Sequence[str]) -> None:
        """Refuse what does not suit these stages, before any long work."""
        self.weights(stages)
        if self.start and len(self.start) not in (1, len(stages)):
            raise InputError(
                "--start",
                f"it has {len(self.start)} numbers for {count(len(stages), 'stage')}",
                f"Give one total, without commas, or a number for each of {listed(stages)}",
            )
        if (self.runs or 0) * self.years * len(stages) > _MOST_WORK:
            cause = f"runs × years × stages is past the limit of {_MOST_WORK:,}"
            raise InputError("--runs", cause, "Ask for fewer runs or years")

    def weights(self, stages: Sequence[str]) -> FloatArray:
        """Return 1 for each stage that is counted, and 0 for the rest."""
        if self.counted is None:
            return np.ones(len(stages))
        return chosen("counted", self.counted, stages).astype(float)


def ask(
    start: _options.Names | float | None,
    years: int,
    threshold: float,
    counted: _options.Names | None,
    no_demographic_noise: bool,
    runs: int | None,
    seed: int,
    rounded: bool = False,
) -> Question:
    numbers = None if start is None else _options.numbers("start", start, 0, _MOST_INDIVIDUALS)
    if numbers is not None and not any(numbers):
        raise InputError("--start", "there is nobody to start with", "Give a number above 0")
    if numbers and not no_demographic_noise and any(x % 1 for x in numbers):
        cause = "demographic noise needs whole individuals"
        raise InputError("--start", cause, "Round the numbers, or give --no-demographic-noise")
    if (below := _options.number("threshold", threshold, 0, _MOST_INDIVIDUALS)) == 0:
        raise InputError("--threshold", "no population falls below 0", "Give 1 for nobody left")
    return Question(
        numbers,
        _options.whole("years", years, 1, _options.MOST_YEARS),
        below,
        None if counted is None else _options.names(counted),
        not no_demographic_noise,
        bool(rounded and no_demographic_noise),
        None if runs is None else _options.whole("runs", runs, 100, _options.MOST_RUNS),
        _options.seed(seed),
    )


def place(option: str, name: str, stages: Sequence[str]) -> int:
    """Find a stage by its label, in any case, or by its position if no label is a number."""
    keys = [values.key(stage) for stage in stages]
    if not any(map(values.is_number, keys)):
        keys += [str(i + 1) for i in range(len(stages))]
    if values.key(name) not in keys:
        known = listed(map(quoted, stages), 20, "or")
        raise InputError(
            _options.flag(option), f"there is no stage {quoted(name)}", f"Give {known}"
        )
    return keys.index(values.key(name)) % len(stages)


def chosen(option: str, names: Sequence[str], stages: Sequence[str]) -> np.ndarray:
    """Mark the stages that an option names."""
    return np.isin(range(len(stages)), [place(option, name, stages) for name in names or [""]])
