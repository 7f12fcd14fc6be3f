"""A column's name is only a hint, and a column that has no bearing changes nothing."""

import csv
import io
import shlex
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from studies.reading_helpers import differ, read
from studies.test_file_cases import CASES, FOLDER
from varipop._core.errors import AmbiguousError, InputError


@dataclass(frozen=True)
class Case:
    study: str
    file: str
    options: dict

    @property
    def rows(self):
        return list(csv.reader(io.StringIO((FOLDER / self.file).read_text(encoding="utf-8"))))

    def read(self, rows, folder, **options):
        with (path := folder / self.file).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        return read(self.study, path, **self.options | options)

    def settled(self, rows, folder):
        """Return the options that any questions ask for, and what the likeliest answers give."""
        result = self.read(rows, folder)
        if not isinstance(result, AmbiguousError):
            return [], result
        options = result.readings[0].options
        return sorted(options), self.read(rows, folder, **options)


def tables():
    """Yield the cases that are one table with a header, and the plain files beside them."""
    lines = [case["arguments"] for case in CASES if not case["refusal"]]
    lines += [case["right"][1:] for case in CASES if case["right"].startswith("=")]
    for line in dict.fromkeys(lines):
        study, file, *flags = shlex.split(line)
        if not file.endswith(".csv") or "--fertility" in flags:
            continue
        options = {
            flag[2:].replace("-", "_"): v for flag, v in zip(*[iter(flags)] * 2, strict=True)
        }
        case = Case(study, file, options)
        is_square = study == "matrix" and file not in RATES
        if not is_square and not file.startswith("no_header"):
            yield pytest.param(case, id=line)


RATES = ("vital_rates.csv", "life_table.csv", "survivors_as_Sx.csv", "open_last_age.csv")
TABLES = list(tables())
# Most of these animals are never seen again, so five with a 0 who are not could well be chance.
KNOWN_BY_NAME_ALONE = ("half_caught.csv", "survived")


def meaningless(rng):
    return "".join(rng.choice(list("bdgkpqvwz"), 5))


@pytest.mark.parametrize("case", TABLES)
def test_a_meaningless_name_gives_the_same_answer_or_a_question_about_it(case, tmp_path):
    rng, (header, *body) = np.random.default_rng(1), case.rows
    open_options, plain = case.settled(case.rows, tmp_path)
    stated = {name for value in case.options.values() for name in value.split(",")}
    for j, old in enumerate(header):
        if not old or old in stated or (case.file, old) == KNOWN_BY_NAME_ALONE:
            continue
        new = meaningless(rng)
        rows = [[*header[:j], new, *header[j + 1 :]], *body]
        result = case.read(rows, tmp_path)
        if not (isinstance(result, AmbiguousError) and new in str(result)):
            options, result = case.settled(rows, tmp_path)
            assert not isinstance(result, InputError), f"{old}: {result}"
            assert set(options) <= set(open_options), old
            assert not differ(case.study, plain, result), old


def named_asides(rng, size):
    return {
        "observer": rng.choice(["AB", "CD", "Kim"], size),
        "notes": rng.choice(["", "", "", "grazed", "by the wall; wet"], size),
        "temperature": rng.normal(12, 3, size).round(1),
    }


def noise(rng, size):
    return {
        meaningless(rng): rng.choice(["north", "south", "east"], size),
        meaningless(rng): rng.uniform(0, 1, size).round(3),
        meaningless(rng): rng.integers(0, 2, size),
    }


def raise_questions(case, columns, folder):
    """Say of each added column whether it raises a question. If not, it must change nothing."""
    header, *body = case.rows
    open_options, plain = case.settled(case.rows, folder)
    for name, cells in columns.items():
        rows = [[*header, name], *([*row, cell] for row, cell in zip(body, cells, strict=True))]
        options, result = case.settled(rows, folder)
        assert not isinstance(result, InputError), f"{name}: {result}"
        assert options != open_options or not differ(case.study, plain, result), name
        yield options != open_options


@pytest.mark.parametrize("case", TABLES)
def test_an_irrelevant_column_changes_nothing_and_raises_no_question(case, tmp_path):
    columns = named_asides(np.random.default_rng(1), len(case.rows) - 1)
    assert not any(raise_questions(case, columns, tmp_path))


@pytest.mark.lengthy
def test_noise_under_a_meaningless_name_is_seldom_asked_about(tmp_path):
    """It cannot be never: 0s and 1s beside the occasions of a short table may be one more."""
    rng, cases = np.random.default_rng(1), [param.values[0] for param in TABLES]
    asked = [
        is_asked
        for case in cases
        for is_asked in raise_questions(case, noise(rng, len(case.rows) - 1), tmp_path)
    ]
    assert np.mean(asked) <= 1 / 20


@pytest.mark.parametrize(
    ("study", "file", "header"),
    [
        ("census", "end_prefix.csv", "planta,inicio,ancho,fin,sobrevive,ancho_final"),
        ("census", "year_t_year_t1.csv", "Jahr0,Groesse0,lebt,Jahr1,Groesse1"),
        ("census", "recruit_flag_ignored.csv", "taille,survie,taille2,plantule"),
        ("census", "collar_flag.csv", "animal,année,stade,survie,collar_off"),
        ("census", "plot_leaves.csv", "parcela,planta,año,estadio,estado"),
        ("census", "detected_column.csv", "Ring,Jahr,Stadium,gesehen"),
        ("census", "capture_list.csv", "Ringnummer,Fangjahr"),
        ("counts", "effort_grows.csv", "Jahr,Anzahl,observers"),
        ("counts", "ln_named.csv", "année,effectif"),
        ("matrix", "survivors_as_Sx.csv", "edad,vivos,crias"),
    ],
)
def test_a_whole_header_in_another_language(study, file, header, tmp_path):
    case = Case(study, file, {})
    _, plain = case.settled(case.rows, tmp_path)
    _, translated = case.settled([header.split(","), *case.rows[1:]], tmp_path)
    assert not differ(study, plain, translated)


@pytest.mark.parametrize(
    ("study", "header", "options"),
    [
        ("cohort", False, {}),
        ("survey", ["Feld", "Quadrat", "beweidet", "Jahr", "Anzahl"], {"breaks": "60,85"}),
    ],
)
def test_an_example_with_no_names_that_are_known(root, tmp_path, study, header, options):
    example = root / f"data/examples/{study}_simulated.csv"
    pd.read_csv(example, skiprows=1).to_csv(tmp_path / "a.csv", header=header, index=False)
    result = read(study, tmp_path / "a.csv", **options)
    if header:
        result = read(study, tmp_path / "a.csv", **options, **result.readings[0].options)
        options = options | {"cluster": "field,quadrat"}
    assert not differ(study, result, read(study, example, **options))
