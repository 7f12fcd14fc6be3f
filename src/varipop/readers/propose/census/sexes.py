"""Propose which column holds the sexes, and which of its codes means female."""

from varipop._core.errors import Answer
from varipop._core.labels import label_key
from varipop._core.options.census import CensusReading
from varipop._core.words import quoted
from varipop.readers.execute import panel
from varipop.readers.execute.census.sexes import FEMALE, MALE, UNSEXED
from varipop.readers.propose import ids, vocabulary
from varipop.readers.propose.draft import Draft, no_bearing

_NAMES = {"sex", "gender", "sexe", "sexo", "geschlecht", "sesso", "kön", "kjønn", "geslacht"}
_OF_ANOTHER = vocabulary.OTHER_WORDS | {"offspring", "kid", "lamb", "calf", "pup", "chick", "mate"}
_MOST_CODES = 3
_MOST_CHANGING = 0.1  # of the individuals; more would be the sexes of their young


def propose(draft: Draft[CensusReading]) -> None:
    if draft.is_open("sex"):
        _column(draft)
    name = draft.reading.sex
    if name and draft.is_open("female") and not _are_words(_codes(draft, name)):
        codes = _codes(draft, name)[:_MOST_CODES]
        answers = [Answer(f"if {quoted(code)} means female", {"female": [code]}) for code in codes]
        if draft.stated.sex is None:
            answers.append(Answer("if all can bear offspring", {"sex": ""}))
        if answers:
            draft.ask("female", name, "nothing says which of its codes means female", answers)


def _column(draft: Draft[CensusReading]) -> None:
    """M and F may also be meadow and forest, so under another name they are asked about."""
    for name in draft.free():
        codes = _codes(draft, name)
        is_named = vocabulary.hints(name, _NAMES, _OF_ANOTHER)
        could_be = 1 < len(codes) <= _MOST_CODES and (is_named or _are_words(codes))
        if not could_be or vocabulary.hints(name, _OF_ANOTHER, ()) or not _lasts(draft, name):
            continue
        if is_named or min(map(len, codes)) > 1:
            draft.state(sex=name)
        elif vocabulary.is_aside(name):
            continue
        else:
            answers = [Answer(f"if {quoted(name)} is the sex", {"sex": name}), no_bearing(name)]
            draft.ask("sex", name, "its codes may be those of females and males", answers)
        return


def _codes(draft: Draft[CensusReading], name: str) -> list[str]:
    spellings = {label_key(text): text for text in sorted(draft.whole[name].sample)}
    return [text for key, text in spellings.items() if key not in UNSEXED]


def _are_words(codes: list[str]) -> bool:
    keys = set(map(label_key, codes))
    return bool(keys & {*FEMALE}) and bool(keys & {*MALE} or len(keys) == 1)


def _lasts(draft: Draft[CensusReading], name: str) -> bool:
    table, id_columns = draft.table, panel.id_columns(draft.reading)
    sexed = table.take((~(table[name].blank | table[name].says(*UNSEXED))).nonzero()[0])
    if not (id_columns and len(sexed)):
        return True
    with_sex = ids.distinct_share(sexed, [*id_columns, name])
    return with_sex <= (1 + _MOST_CHANGING) * ids.distinct_share(sexed, id_columns)
