"""At a limit, memory follows the data. Past one, the refusal names it before any work is done."""

import bz2
import gzip
import lzma
import struct
import tracemalloc
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import varipop as vp
from studies.population_helpers import answer, refusal
from varipop.inference import capture, census
from varipop.readers import limits

COUNTS = [(2000 + i, 50 + i % 4 + i) for i in range(15)]
RDS = b"X\n" + struct.pack(">3i", 2, 0x040202, 0x020300)


def peak_megabytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.lengthy
def test_the_longest_series_of_counts_takes_little_memory():
    counts = 1e6 * np.exp(np.random.default_rng(1).normal(0, 0.01, 10_001).cumsum())
    series = pd.DataFrame({"year": range(10_001), "count": counts.round()})
    assert peak_megabytes(lambda: vp.fit_counts(series).extinction()) < 200


def test_a_long_survey_is_drawn_without_a_bar_for_each_census():
    states = np.random.default_rng(1).integers(3, size=(5, 500))
    ax = vp.fit_transitions(states).plot_history(Figure().subplots())
    assert (len(ax.patches), len(ax.collections)) == (0, 3)


def workbook(path, stray=None):
    book = openpyxl.Workbook()
    for row in [("year", "count"), *COUNTS]:
        book.active.append(row)
    if stray:
        book.active[stray] = "x"
    book.active["ZZ900000"].number_format = "0.0"  # formatted, but empty
    book.save(path)
    return path


@pytest.mark.parametrize(("column", "row"), [("ALL", 60_000), ("XFD", 1_048_576)])
def test_one_stray_cell_far_out_in_a_workbook_is_named(tmp_path, column, row):
    message = refusal("counts", workbook(tmp_path / "far.xlsx", f"{column}{row}"))
    assert f"row {row:,} and column {column}" in message and "5,000,000 empty cells" in message


def test_formatting_far_out_does_no_harm(tmp_path):
    assert answer("counts", workbook(tmp_path / "near.xlsx"))["observed"]["counts"] == 15


@pytest.mark.parametrize("stray", [False, True])
def test_the_same_in_an_ods_file(tmp_path, stray):
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    rows = [f"<table:table-row>{cell(year)}{cell(n)}</table:table-row>" for year, n in COUNTS]
    label = '<table:table-cell office:value-type="string" office:string-value="{}"/>'.format
    rows.insert(0, f"<table:table-row>{label('year')}{label('count')}</table:table-row>")
    gap = '<table:table-cell table:number-columns-repeated="1000"/>'
    rows.append(f'<table:table-row table:number-rows-repeated="60000">{gap}</table:table-row>')
    if stray:
        rows.append(f"<table:table-row>{gap}{cell(1)}</table:table-row>")
    with zipfile.ZipFile(path := tmp_path / "far.ods", "w") as parts:
        parts.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        parts.writestr("META-INF/manifest.xml", "<manifest/>")
        parts.writestr("content.xml", f'<table:table table:name="a">{"".join(rows)}</table:table>')
    if stray:
        assert "row 60,017 and column ALM" in refusal("counts", path)
    else:
        assert answer("counts", path)["observed"]["counts"] == 15


def test_one_long_row_in_a_long_text_file_is_named(tmp_path):
    rows = [f"{i},{i}" for i in range(10_000)]
    rows[7] += ",x" * 1_990
    (path := tmp_path / "ragged.csv").write_text("\n".join(["year,count", *rows]))
    assert "row 9: it has 1,992 cells" in refusal("counts", path)


def test_a_workbook_may_not_expand_past_the_limit(tmp_path, monkeypatch):
    with zipfile.ZipFile(path := workbook(tmp_path / "a.xlsx"), "a", zipfile.ZIP_DEFLATED) as parts:
        parts.writestr("xl/padding.xml", " " * 200_000)
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    assert "once unzipped, it is past the limit of 100,000 bytes" in refusal("counts", path)


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_an_r_file_may_not_expand_past_the_limit(tmp_path, monkeypatch, compress):
    monkeypatch.setattr(limits, "MAX_R_BYTES", 100_000)
    zeros = compress(RDS + struct.pack(">2i", 14, 100_000) + bytes(800_000))
    (path := tmp_path / "zeros.rds").write_bytes(zeros)
    assert "past the limit of 100,000 bytes" in refusal("database", path)
    path.write_bytes(gzip.compress(zeros))
    assert "compressed twice" in refusal("database", path)


def test_nor_may_a_sequence_that_r_stores_by_its_ends(tmp_path):
    def symbol(name):
        return struct.pack(">3i", 1, 0x40009, len(name)) + name

    pair, nothing = struct.pack(">i", 2), struct.pack(">i", 254)
    kind = pair + symbol(b"compact_intseq") + pair + symbol(b"base")
    kind += pair + struct.pack(">3i", 13, 1, 13) + nothing
    one_to_a_billion = struct.pack(">2i3d", 14, 3, 1e9, 1, 1)
    (path := tmp_path / "sequence.rds").write_bytes(
        RDS + struct.pack(">i", 238) + kind + one_to_a_billion + nothing
    )
    assert "10,000,000 numbers" in refusal("database", path)


@pytest.mark.parametrize(
    ("occasions", "limit"), [(365, "400 parameters"), (1_500, "2,000,000"), (10_002, "10,001")]
)
def test_too_many_occasions_are_refused_before_any_fit(tmp_path, monkeypatch, occasions, limit):
    monkeypatch.setattr(capture, "Estimate", pytest.fail)
    monkeypatch.setattr(census, "fit", pytest.fail)
    histories = np.random.default_rng(1).choice(["0", "1"], (20, occasions))
    (path := tmp_path / "long.inp").write_text("".join(f"{''.join(h)} 1;\n" for h in histories))
    message = refusal("census", path)
    assert "long.inp" in message and f"limit of {limit}" in message


def histories(animals, states):
    """Return a simulated table of capture histories, with the number of animals that had each."""
    rng = np.random.default_rng(2)
    born = rng.integers(-3, 8, (animals, 1))
    alive = (np.arange(8) >= born) & (np.arange(8) < born + rng.geometric(0.3, (animals, 1)))
    caught = alive & (rng.random(alive.shape) < 0.6)
    letters = np.where(caught, rng.choice(list(states), alive.shape), "0")[caught.any(axis=1)]
    return (
        pd.Series(map("".join, letters)).value_counts().rename_axis("ch").reset_index(name="freq")
    )


@pytest.mark.parametrize("detection", ["auto", "none"])
@pytest.mark.filterwarnings("ignore::varipop.DataWarning")
def test_a_history_with_a_frequency_is_fitted_as_so_many_animals(detection):
    options = {"detection": detection, "replicates": 200}
    table = histories(600, "AB")
    table.loc[3, "freq"] *= -1  # these were not released
    weather = pd.DataFrame({"time": range(1, 9), "warmth": [3, 1, 4, 1, 5, 9, 2, 6]})
    compact = vp.fit_census(table, breeding="B", drivers=weather, **options)
    one_by_one = census.fit(compact.records.one_by_one(), **options)

    assert compact.records.frequency.max() > 10 and one_by_one.records.frequency.max() == 1
    assert one_by_one.records.counts == compact.records.counts
    assert compact.records.counts["individuals"] == table["freq"].abs().sum()
    for tabulate in (
        lambda fit: fit.summary(),
        lambda fit: fit.vital_rates(),
        lambda fit: fit.yearly_growth(),
        lambda fit: fit.records.tally(),
        lambda fit: fit.drivers.summary(),
        lambda fit: fit.extinction(years=5, runs=100, threshold=50).summary(),
    ):
        pd.testing.assert_frame_equal(tabulate(compact), tabulate(one_by_one), rtol=1e-5)
    for name, check in one_by_one.diagnostics.items():
        assert compact.diagnostics[name].passed == check.passed, name
        for statistic, value in check.items():
            assert compact.diagnostics[name][statistic] == approx(value, rel=1e-5), name


def test_frequencies_must_suit_the_records():
    records = vp.fit_census(histories(300, "1"), detection="none").records
    with pytest.raises(vp.InputError, match="the same in all records"):
        replace(records, frequency=1 + np.arange(records.step.size))


@pytest.mark.filterwarnings("ignore::varipop.DataWarning")
def test_millions_of_animals_with_few_histories_take_little_memory():
    table = histories(300, "1")
    table["freq"] *= 2_000_000 // table["freq"].sum()
    assert peak_megabytes(lambda: vp.fit_census(table, replicates=200).summary()) < 300
