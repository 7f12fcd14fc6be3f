"""The one rule: carry out each plausible reading, and ask if their results differ materially."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any, Generic, TypeVar

import numpy as np

from varipop._core.errors import AmbiguousError, Answer, InputError, Question
from varipop._core.options.reading import Reading
from varipop.readers.cells.table import ReadingError
from varipop.readers.execute.opening import Data
from varipop.readers.log import ReadLog
from varipop.readers.notices import Notice
from varipop.readers.propose.draft import MOST_ANSWERS, Draft, Sample

R = TypeVar("R", bound=Reading)
T = TypeVar("T")
Answers = tuple[Answer, ...]

_MOST_READINGS = 12  # that are offered, if all can be
_MOST_FAULTS = 3  # that are mended in a row


@dataclass(frozen=True)
class Gist:
    """A crude and quick result of one reading, by which it is compared with another."""

    kind: object  # any change in this is material
    rates: Sequence[float] = ()  # so is one of `tolerance` in any of these
    amounts: Sequence[float] = ()  # or one of 5% in these
    tolerance: float = 0.005

    def differs(self, other: "Gist") -> bool:
        if self.kind != other.kind:
            return True
        same_rates = np.allclose(self.rates, other.rates, 0, self.tolerance, equal_nan=True)
        return not (
            same_rates and np.allclose(self.amounts, other.amounts, 0.05, 1e-9, equal_nan=True)
        )


@dataclass(frozen=True)
class Choice:
    """The answer to a question that the records themselves can settle."""

    answer: int
    notice: Notice


@dataclass(frozen=True)
class Rules(Generic[R, T]):
    """How one study's files are read."""

    options: type[R]  # those that make up its reading
    propose: Callable[[Draft[R]], None]
    execute: Callable[[Data, R], tuple[T, ReadLog]]
    gist: Callable[[T], Gist]
    remedies: Callable[[Draft[R], ReadingError], Iterable[Answer]]
    #: By a question's code: how to choose among the records that its answers give.
    by_fit: Mapping[str, Callable[[Sequence[T]], Choice | None]] = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome(Generic[R, T]):
    reading: R
    records: T
    log: ReadLog
    proposed: Sequence[Notice] = ()  # the notices of the proposer, which are in the log too
    rivals: Sequence[R] = ()  # the readings among which the fit chose, with this one in its place


@dataclass(frozen=True)
class _Trial(Generic[R, T]):
    """What came of taking some answers, and the likeliest to every other question."""

    answers: Answers
    draft: Draft[R]
    result: Outcome[R, T] | InputError


def settle(rules: Rules[R, T], data: Data, stated: R) -> Outcome[R, T]:
    """Read the data, or raise `AmbiguousError` with all that is open."""
    sample = Sample(data)
    try:
        outcome = _Search(rules, data, sample, stated).outcome()
        if not sample.was_thinned:
            return outcome
        whole = carried_out(rules, data, outcome.reading, outcome.proposed)
        return replace(whole, rivals=outcome.rivals)
    except InputError as error:
        if isinstance(error, AmbiguousError) or not sample.was_thinned:
            raise
    return _Search(rules, data, data, stated).outcome()  # a fault is judged on all the rows


def carried_out(
    rules: Rules[R, T], data: Data, reading: R, proposed: Sequence[Notice] = ()
) -> Outcome[R, T]:
    records, log = rules.execute(data, reading)
    log.add(*proposed)
    return Outcome(reading, records, log, proposed)


class _Search(Generic[R, T]):
    def __init__(self, rules: Rules[R, T], data: Data, sample: Data, stated: R) -> None:
        self._rules = rules
        self._data = data
        self._sample = sample
        self._stated = stated
        self._trials: dict[str, _Trial[R, T]] = {}

    def outcome(self) -> Outcome[R, T]:
        if not getattr(self._stated, "is_plain", False) and (settled := self._settled_by_fit()):
            return settled
        result, questions = self._trial(()).result, self._open(())
        if questions:
            raise AmbiguousError(questions, self._readings(questions))
        if isinstance(result, InputError):
            raise result
        return self._with_fewest_columns() or result

    def _settled_by_fit(self) -> Outcome[R, T] | None:
        """Go on as if the user had given the answer that fits best, if one clearly does."""
        for question in self._trial(()).draft.questions:
            if question.code not in self._rules.by_fit:
                continue
            results = [self._trial((answer,)).result for answer in question.answers]
            records = [result.records for result in results if isinstance(result, Outcome)]
            choose = self._rules.by_fit[question.code]
            if len(records) < len(results) or (choice := choose(records)) is None:
                continue
            stated = replace(self._stated, **self._options((question.answers[choice.answer],)))
            outcome = _Search(self._rules, self._data, self._sample, stated).outcome()
            outcome.log.add(choice.notice)
            rivals = [result.reading for result in results if isinstance(result, Outcome)]
            rivals[choice.answer] = outcome.reading
            return replace(outcome, proposed=[*outcome.proposed, choice.notice], rivals=rivals)
        return None

    def _with_fewest_columns(self) -> Outcome[R, T] | None:
        """A column that may have a role, and makes no difference in it, is left unused."""
        answers = (a for question in self._trial(()).draft.questions for a in question.answers[1:])
        declined = tuple(filter(_gives_no_role, answers))
        result = self._trial(declined).result
        return result if isinstance(result, Outcome) and not self._open(declined) else None

    def _open(self, answers: Answers) -> list[Question] | None:
        """Return what is still to be asked after these answers, or None if no reading works."""
        trial = self._trial(answers)
        questions: list[Question] = []
        while isinstance(trial.result, InputError):
            question = self._way_past(trial, trial.result)
            if question is None or len(questions) == _MOST_FAULTS:
                return None
            questions.append(question)
            trial = self._trial((*trial.answers, question.answers[0]))
        return questions + self._material(trial)

    def _trial(self, answers: Answers) -> _Trial[R, T]:
        key = repr([answer.options for answer in answers])
        if key not in self._trials:
            draft = Draft(self._data, self._sample, self._stated)
            result: Outcome[R, T] | InputError
            try:
                draft = Draft(
                    self._data, self._sample, replace(self._stated, **self._options(answers))
                )
                self._rules.propose(draft)
                reading = replace(draft.reading)  # which checks it
                result = carried_out(self._rules, self._sample, reading, draft.notices)
            except InputError as error:
                result = error
            self._trials[key] = _Trial(answers, draft, result)
        return self._trials[key]

    def _options(self, answers: Answers) -> dict[str, Any]:
        """Return the options that a user would give to take these answers."""
        draft = Draft(self._data, self._sample, self._stated)
        for answer in answers:
            draft.state(**answer.options)
        return {name: getattr(draft.reading, name) for answer in answers for name in answer.options}

    def _material(self, trial: _Trial[R, T]) -> list[Question]:
        """Return the questions whose answers differ, each with only the answers that work."""
        assert isinstance(trial.result, Outcome)
        material = []
        for question in trial.draft.questions:
            gist = self._rules.gist(trial.result.records)
            working, differ = [question.answers[0]], question.always
            for answer in question.answers[1:]:
                rival = self._trial((*trial.answers, answer)).result
                if isinstance(rival, Outcome):
                    working.append(answer)
                    differ = differ or self._rules.gist(rival.records).differs(gist)
            if differ:
                material.append(replace(question, answers=working))
        return material

    def _way_past(self, trial: _Trial[R, T], fault: InputError) -> Question | None:
        """The likeliest reading fails. Any other that works is offered, and never just taken."""
        remedies = [a for a in self._remedies(trial) if self._mended((*trial.answers, a))]
        if isinstance(fault, ReadingError) and remedies:
            columns = [fault.column] if fault.column else []
            code = fault.fault.name.lower()
            return Question(code, columns, fault.cause, remedies, fault.where, fault.cure)
        for question in trial.draft.questions:
            others = [a for a in question.answers[1:] if self._mended((*trial.answers, a), 0)]
            if others:
                advice = f"It cannot be read so {question.answers[0].when}: {fault.cause}"
                return replace(question, answers=others, otherwise=advice)
        return None

    def _remedies(self, trial: _Trial[R, T]) -> list[Answer]:
        if not isinstance(trial.result, ReadingError):
            return []
        remedies = self._rules.remedies(trial.draft, trial.result)
        return [answer for answer in remedies if answer not in trial.answers][:MOST_ANSWERS]

    def _mended(self, answers: Answers, faults: int = _MOST_FAULTS - 1) -> _Trial[R, T] | None:
        """Return a trial that works with these answers, and with remedies for further faults."""
        trial = self._trial(answers)
        if isinstance(trial.result, Outcome):
            return trial
        before = self._trial(answers[:-1]).result
        if not faults or str(trial.result) == str(before):
            return None
        further = (self._mended((*answers, remedy), faults - 1) for remedy in self._remedies(trial))
        return next(filter(None, further), None)

    def _readings(self, questions: list[Question]) -> list[Answer]:
        """Return whole readings, none of which raises a further question.

        If there would be too many, each departs from the likeliest in just one answer.
        """
        if prod(len(question.answers) for question in questions) <= _MOST_READINGS:
            paths = list(self._paths((), branching=True))
        else:
            likeliest = tuple(question.answers[0] for question in questions)
            starts = [likeliest]
            for i, question in enumerate(questions):
                starts += [(*likeliest[:i], answer) for answer in question.answers[1:]]
            paths = [path for start in starts for path in self._paths(start, branching=False)]
        paths = paths or [(answer,) for answer in questions[0].answers]
        return [Answer(_phrase(path, paths[0]), self._options(path)) for path in paths]

    def _paths(self, answers: Answers, *, branching: bool) -> Iterator[Answers]:
        """Go on from these answers until nothing is open: by every way, or by the likeliest."""
        questions = self._open(answers)
        if questions == []:
            yield answers
        elif questions:
            choices = questions[0].answers
            for answer in choices if branching and len(answers) < 4 else choices[:1]:
                if answer not in answers:
                    yield from self._paths((*answers, answer), branching=branching)


def _gives_no_role(answer: Answer) -> bool:
    return all(name == "unused" or value in ("", []) for name, value in answer.options.items())


def _phrase(answers: Answers, first: Answers) -> str:
    """Say when a reading is right. Of many answers, give only those that the first lacks."""
    if answers is first or len(first) < 3:
        return ", and ".join(answer.when for answer in answers)
    changes = ", and ".join(answer.when for answer in answers if answer not in first)
    return f"as the first, but {changes}"
