import csv

import numpy as np
import pytest

from varipop.compendium.publish import verify

NUMBER = {
    "paper": "a",
    "id": "A1",
    "kind": "number",
    "quantity": "mean size",
    "printed": "10",
    "reproduced": "10",
    "se": "0.1",
    "verdict": "agrees",
    "setting": "the paper's",
    "format": "1",
}
STATEMENT = {"kind": "statement", "printed": "yes", "reproduced": "3 of 4", "se": ""}
UNTESTABLE = {"reproduced": "", "se": "", "verdict": "untestable"}


def ledger(*changes):
    rows = [NUMBER | change for change in changes]
    return {(row["paper"], row["id"]): row for row in rows}


def save(path, *changes):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, NUMBER)
        writer.writeheader()
        writer.writerows(NUMBER | change for change in changes)
    return str(path)


def sample(rng, shift=0.0, rows=1_400):
    values = rng.normal(10, 0.1, rows)
    values[0] += shift
    return ledger(*({"id": f"A{i}", "reproduced": f"{v:.6g}"} for i, v in enumerate(values)))


def test_sampling_error_moves_none_of_1400_rows_and_a_real_shift_is_named():
    rng = np.random.default_rng(1)
    reference = sample(rng)
    # At three standard errors, nearly four rows a run would move by chance.
    assert [verify.compare(sample(rng), reference).moved for _ in range(20)] == [{}] * 20

    found = verify.compare(sample(rng, shift=1.5), reference)
    assert list(found.moved) == [("a", "A0")]
    assert found.limit == pytest.approx(4.96, abs=0.01)


@pytest.mark.parametrize(
    ("old", "new", "how"),
    [
        ({}, {"reproduced": "10.4", "verdict": "close"}, None),
        (
            {"kind": "cell", "printed": "NA"},
            {"kind": "cell", "printed": "NA", "reproduced": "5"},
            None,
        ),
        ({}, {"reproduced": "10.5"}, "3.5 standard errors apart"),
        ({}, {"reproduced": "10.4", "se": "nan"}, None),
        ({"se": "0"}, {"reproduced": "10.0005", "se": "0"}, None),
        ({"se": "0"}, {"reproduced": "10.002", "se": "0"}, "no standard error"),
        ({"se": "nan"}, {"reproduced": "10.1", "se": "inf"}, "no standard error"),
        ({"reproduced": "0", "se": "0"}, {"reproduced": "1e-15", "se": "0"}, None),
        ({"reproduced": "inf"}, {"reproduced": "inf"}, None),
        ({}, {"reproduced": "inf"}, "was 10, is inf"),
        ({}, {"reproduced": "", "verdict": "differs"}, "no value"),
        ({}, {"printed": "11"}, "`printed` was 10, is 11"),
        (STATEMENT, STATEMENT | {"reproduced": "4 of 4"}, None),
        (STATEMENT, STATEMENT | {"verdict": "differs"}, "is `differs`"),
        (UNTESTABLE, UNTESTABLE, None),
        (UNTESTABLE, {}, "was `untestable`"),
    ],
)
def test_each_kind_of_row_has_its_rule(old, new, how):
    moved = verify.compare(ledger(new), ledger(old)).moved
    assert how in moved["a", "A1"] if how else not moved


def test_rows_that_came_or_went_are_named_and_papers_that_did_not_run_are_not(tmp_path, capsys):
    reference = save(tmp_path / "old.csv", {}, {"id": "gone"}, {"paper": "b"})
    run = save(tmp_path / "new.csv", {}, {"id": "new"})

    assert verify.main([run, "--reference", reference]) == 1
    said = capsys.readouterr().out
    assert "a gone (mean size) is missing from this run" in said
    assert "a new (mean size) is not in the reference" in said
    assert "2 of 3 rows" in said
    assert "not compared: b." in said
    assert verify.main([reference, "--reference", reference]) == 0


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [([], "no rows"), ([{}, {}], "a A1 twice"), ([{"format": "2"}], "format '2'")],
)
def test_a_damaged_ledger_is_refused(tmp_path, capsys, rows, complaint):
    reference = save(tmp_path / "old.csv", {})
    assert verify.main([save(tmp_path / "new.csv", *rows), "--reference", reference]) == 2
    assert complaint in capsys.readouterr().err


def test_a_missing_reference_or_another_table_is_refused(tmp_path, capsys):
    run = save(tmp_path / "new.csv", {})
    (tmp_path / "other.csv").write_text("paper,size\na,1\n")

    assert verify.main([run, "--reference", str(tmp_path / "absent.csv")]) == 2
    assert "no reference ledger" in capsys.readouterr().err
    assert verify.main([run, "--reference", str(tmp_path / "other.csv")]) == 2
    assert "no column id" in capsys.readouterr().err
