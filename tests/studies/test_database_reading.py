"""Reading COMPADRE and COMADRE in each of their forms, and the table of all their matrices."""

import gzip
import os
import shutil
import warnings
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import rdata
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import varipop as vp
from data.examples import make_database
from studies.population_helpers import answer, refusal
from varipop.inference.database.records import RESULTS
from varipop.inference.fit import attempt
from varipop.readers.database import copies

INVENTED = Path(__file__).parents[2] / "data" / "examples" / "database_invented.csv"
R_FILES = Path(__file__).with_name("r_files")
U, F = np.array([[0.1, 0], [0.4, 0.5]]), np.array([[0, 1.2], [0, 0]])


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    folder = tmp_path / "cache"
    monkeypatch.setattr(copies, "platformdirs", SimpleNamespace(user_cache_path=lambda _: folder))
    return folder / "databases"


def parts(u=U, f=F, **changes):
    return {"matA": u + f, "matU": u, "matF": f, "matC": 0 * f} | changes


def frame(columns):
    """To R, a data frame is a list of columns."""
    return {name: np.array(x) if isinstance(x, list) else x for name, x in columns.items()}


def release(path, matrices, write=rdata.write_rda, **columns):
    """Write the list that a release holds, with invented species."""
    classes = {"MatrixClassOrganized": ["prop", "active"], "MatrixClassAuthor": ["é", "adult"]}
    held = {
        "metadata": frame({"SpeciesAccepted": ["Invented"] * len(matrices)} | columns),
        "matrixClass": [frame(classes)] * len(matrices),
        "mat": matrices,
        "version": {"Database": "COMPADRE", "Version": "0.1", "DateCreated": "May_01_2020"},
    }
    write(path, {"compadre": held, "other": 1.0} if write is rdata.write_rda else held)
    return path


def flat(path, matrices, **columns):
    cells = [{name: make_database.flat(np.asarray(x)) for name, x in m.items()} for m in matrices]
    pd.DataFrame(cells).assign(**columns).to_csv(path, index=False)
    return path


def test_the_invented_file_is_what_its_script_writes():
    assert INVENTED.read_text() == make_database.table()


@pytest.mark.parametrize("write", [rdata.write_rda, rdata.write_rds])
def test_a_release_is_read_by_column_and_keeps_its_text(tmp_path, write):
    columns = {"MatrixPopulation": ["007", "1-2"], "Lat": [-24.5, np.nan], "MatrixID": [5, 6]}
    columns["Family"] = pd.Categorical(["Poaceae", None])
    file = release(
        tmp_path / "a.RData", [parts(), parts(matC=F / 2, matA=U + 1.5 * F)], write, **columns
    )
    database = vp.read_database(file)
    assert database.releases == ["COMPADRE 0.1 of May 01 2020"]
    assert database.metadata.loc[1].tolist() == ["Invented", "007", -24.5, 5, "Poaceae"]
    assert database.metadata.loc[2].isna().tolist() == [False, False, True, False, True]
    cycle = database.life_cycle(2)
    assert cycle.stages == ("é", "adult")
    assert (cycle.transitions, cycle.fertility) == (approx(U), approx(1.5 * F))


def test_a_compadre_db_from_r_is_read_and_no_code_is_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "promise.rda" in refusal("database", R_FILES / "promise.rda")
    database = vp.read_database(R_FILES / "invented_compadre_db.rda")
    assert database.life_cycle(1).matrix == approx(U + F) and not (tmp_path / "ran").exists()
    assert database.life_cycle(1).stages == ("bébé", "adult")
    assert database.table()["flags"].tolist() == ["", "missing"]
    assert database.metadata["SpeciesAccepted"].isna().tolist() == [False, True]


def test_the_copy_follows_the_content_and_is_replaced_if_damaged(tmp_path, cache, monkeypatch):
    file = release(tmp_path / "a.RData", [parts(), {"matA": "no matrix"}], Lat=[1.5, 2])
    first = vp.read_database(file).table()
    (copy,) = cache.iterdir()
    with monkeypatch.context() as patch:
        patch.delattr(rdata.parser, "parse_data")
        renamed = vp.read_database(shutil.copy(file, tmp_path / "b.rda"))
        pd.testing.assert_frame_equal(renamed.table(), first)
    whole = copy.read_bytes()
    for damaged in (whole[:200], whole[:60] + bytes(40) + whole[100:]):
        copy.write_bytes(damaged)
        pd.testing.assert_frame_equal(vp.read_database(file).table(), first)
        assert copy.read_bytes() == whole
    release(file, [parts(f=2 * F)])
    assert vp.read_database(file).life_cycle(1).fertility == approx(2 * F)


def test_a_cache_that_cannot_be_written_is_no_obstacle(tmp_path, cache):
    cache.parent.write_text("a file is in the way")
    assert len(vp.read_database(release(tmp_path / "a.RData", [parts()]))) == 1


def test_what_is_no_database_is_refused_by_name(tmp_path, root):
    whole = release(tmp_path / "whole.RData", [parts()])
    (tmp_path / "cut.RData").write_bytes(whole.read_bytes()[:-40])
    (tmp_path / "text.gz").write_bytes(gzip.compress(b"a,b\n1,2\n"))
    uneven = {"metadata": frame({"a": [1, 2]}), "mat": [parts()]}
    rdata.write_rda(tmp_path / "uneven.RData", {"compadre": uneven})
    rdata.write_rda(tmp_path / "other.RData", {"x": np.eye(2)})
    for file, words in {
        tmp_path / "cut.RData": "cut short",
        tmp_path / "text.gz": "not one of R's files",
        tmp_path / "uneven.RData": "differ in number (1 and 2)",
        tmp_path / "absent.RData": "no such file",
        tmp_path / "other.RData": "holds no release",
        root / "data/examples/matrix_loggerhead.csv": "use varipop matrix",
    }.items():
        message = refusal("database", file)
        assert file.name in message and words in message
    assert "a copy of" in refusal("database", whole, whole)


def test_two_releases_that_share_matrices_are_warned_of(tmp_path):
    old = release(tmp_path / "old.RData", [parts()], MatrixID=[7], Code=[1.0])
    new = flat(tmp_path / "new.csv", [parts()] * 2, MatrixID=[7, 8], Code="01", flags="mine")
    with pytest.warns(vp.DataWarning, match="MatrixID"):
        table = vp.read_database([old, new]).table()
    assert table["Code"].tolist() == ["1", "01", "01"] and table.index.tolist() == [1, 2, 3]
    assert table["flags_in_file"][3] == "mine" and table["flags"][3] == ""


FAULTS = {
    "": parts(),
    "indivisible": parts(0 * U, 0 * F, matA=U + F),
    "survival_above_1": parts(U + np.diag([0, 0.6]), F, matA=U + F + np.diag([0, 0.6])),
    "missing": parts(matF=F * np.nan),
    "impossible": parts(matC=-F),
    "parts_do_not_sum": parts(matF=F / 2),
}


@pytest.mark.parametrize("write", [release, flat])
def test_a_doubtful_split_leaves_the_growth_of_a_and_no_silent_zero(tmp_path, write):
    database = vp.read_database(write(tmp_path / "a", list(FAULTS.values())))
    table = database.table()
    assert table["flags"].tolist() == list(FAULTS)
    rates = [max(abs(np.linalg.eigvals(row["matA"]))) for row in FAULTS.values()]
    assert table["lambda"].tolist() == approx(rates)
    assert table["R0"][1] == approx(0.4 / 0.9 * 1.2 / 0.5)
    assert table.loc[2:, list(RESULTS[1:])].isna().all(axis=None)
    for row, flag in table["flags"][1:].items():
        with pytest.warns(vp.DataWarning, match=f"Row {row} is flagged {flag}"):
            assert not database.life_cycle(row).has_rates


def test_an_odd_life_cycle_is_analysed_and_flagged(tmp_path):
    odd = {
        "parts_do_not_sum": parts(matA=U + F + 1e-4),
        "no_reproduction reducible no_generation_time": parts(f=0 * F),
        "immortal": parts(U + np.diag([0, 0.5])),
        "periodic lambda_is_1": parts(np.diag([0.5], -1), np.diag([2.0], 1)),
        "reducible no_stable_structure no_generation_time": parts(np.eye(2) / 2, np.eye(2)),
    }
    table = vp.read_database(flat(tmp_path / "a.csv", list(odd.values()))).table()
    assert table["flags"].tolist() == list(odd)
    assert table["R0"].tolist() == approx([0.48 / 0.45, 0, np.inf, 1, 2])
    assert table["generation_time_R0"][4] == approx(2)


@given(st.integers(0, 10**6))
def test_no_matrix_is_a_crash_and_each_row_is_its_life_cycle(tmp_path_factory, seed):
    rng, cells = np.random.default_rng(seed), [0, 0, 0, 0, 0, 0.25, 0.5, 1e-9, 1e-80, 1e11]
    rows = [parts(*rng.choice(cells, (2, n, n))) for n in rng.integers(1, 5, 12)]
    rows += [{"matA": rng.choice([np.inf, np.nan, -1, 1e300, 1], n)} for n in (0, 1, 3, 4)]
    with warnings.catch_warnings(action="error"):
        database = vp.read_database(flat(tmp_path_factory.mktemp("odd") / "a.csv", rows, id="x"))
        table = database.table()
    assert (table["flags"][table[list(RESULTS[:-1])].isna().any(axis=1)] != "").all()
    with warnings.catch_warnings(action="ignore"):
        cycles = [attempt(lambda row=row: database.life_cycle(row)) for row in table.index]
    rates = [np.nan if cycle is None else cycle.growth_rate for cycle in cycles]
    assert table["lambda"].tolist() == approx(rates, rel=1e-6, nan_ok=True)


def test_a_flat_file_is_understood_after_a_spreadsheet_or_a_tidying_of_names(tmp_path):
    file = flat(
        tmp_path / "a.csv", [parts()] * 2, Lat=["−24,5", "3"], MatrixSplit=["INDIVISIBLE.", ""]
    )
    rows = pd.read_csv(file, dtype=str).rename(
        columns={"matA": "mat_a", "MatrixSplit": "matrix_split"}
    )
    rows.to_csv(file, sep=";", index=False, encoding="utf-16")
    table = vp.read_database(file).table()
    assert table["flags"].tolist() == ["indivisible", ""] and table["Lat"].tolist() == [-24.5, 3]


def test_text_stays_text_in_the_table(tmp_path):
    names = ["007", "=1+1", 'Río "Grande", north', "1e5"]
    file = flat(tmp_path / "a.csv", [parts()] * 4, MatrixPopulation=names, Lat=-24.5)
    answer("database", file, "--output", tmp_path / "table.csv")
    table = pd.read_csv(tmp_path / "table.csv", dtype=str)
    assert table["MatrixPopulation"].tolist() == ["007", "'=1+1", *names[2:]]
    assert table["Lat"][0] == "-24.5" and table["row"].tolist() == list("1234")


def test_the_table_replaces_no_input(tmp_path):
    file = Path(shutil.copy(INVENTED, tmp_path))
    assert "replace a file that was read" in refusal("database", file, "--output", file)
    assert "ends in .csv" in refusal("database", file, "--output", tmp_path / "table.xlsx")
    assert "could not be written" in refusal("database", file, "--output", file / "table.csv")
    assert file.read_bytes() == INVENTED.read_bytes()


def test_the_three_samples_agree_with_one_another_and_with_rdatas_own_reading(field):
    s4, csv, legacy = (
        vp.read_database(field / f"compadre_sample_{name}")
        for name in ("s4.rda", "flat.csv", "legacy.rda")
    )
    tables = s4.table(), csv.table()
    for name in ("SpeciesAccepted", "OrganismType", "MatrixStartYear", "flags"):
        assert tables[0][name].astype("string").equals(tables[1][name].astype("string"))
    ours, theirs = (table[list(RESULTS)].to_numpy() for table in tables)
    assert ours == approx(theirs, rel=1e-6, nan_ok=True)

    with warnings.catch_warnings(action="ignore"):
        held = rdata.read_rda(field / "compadre_sample_legacy.rda")["CompadreLegacy"]
        for row, matrices in enumerate(held["mat"], 1):
            if cycle := attempt(lambda row=row: legacy.life_cycle(row)):
                assert cycle.matrix == approx(matrices["matA"].values, abs=1e-3)
    assert legacy.metadata["Family"].tolist() == held["metadata"]["Family"].tolist()
    assert len(legacy) == 150 and "DOI_ISBN" in legacy.metadata


def test_the_whole_releases_have_the_values_of_popbio_and_rage(field):
    if not (folder := os.environ.get("VARIPOP_DATABASES")):
        pytest.skip("VARIPOP_DATABASES does not name a folder with the two releases of 2023")
    names = "COMPADRE_v.6.23.5.0.RData", "COMADRE_v.4.23.3.1.RData"
    ours = vp.read_database([Path(folder, name) for name in names]).table()
    theirs = pd.read_csv(field / "compadre_reference.csv").set_index(ours.index)
    theirs = theirs.rename(columns={"generation_time_age_diff": "generation_time_parent_age"})
    for name in set(RESULTS) & set(theirs):
        target = theirs["flags"].isna() & theirs[name].notna()
        assert target.sum() > 8_000
        assert ours[name][target].tolist() == approx(theirs[name][target].tolist(), rel=1e-6)
    for flag in ("missing", "indivisible", "survival_above_1"):
        assert ours["flags"][theirs["flags"].str.contains(flag, na=False)].str.contains(flag).all()
    whole = ours["R0"].isna()
    assert ours["lambda"][whole].tolist() == approx(
        theirs["lambda_matA"][whole].tolist(), nan_ok=True
    )
