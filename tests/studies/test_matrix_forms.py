"""Matrices as people keep them: pasted, stacked, listed, in parts, or as tables of rates."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize

from studies.population_helpers import (
    answer,
    asked,
    doubts,
    noticed,
    offered,
    refusal,
)

A = np.array([[0, 0.4, 1.6], [0.5, 0.2, 0], [0, 0.4, 0.7]])
B = np.array([[0, 0.2, 1.1], [0.4, 0.3, 0], [0, 0.3, 0.8]])
F = A * [[1], [0], [0]]
STAGES = ["juv", "sub", "adult"]


def text(matrix, labels=STAGES, corner="", **how):
    frame = pd.DataFrame(matrix, labels, labels).rename_axis(corner)
    return frame.to_csv(lineterminator="\n", **how)


def rate(matrix):
    return abs(np.linalg.eigvals(matrix)).max()


@pytest.fixture
def run(tmp_path):
    def go(content, *options, command=answer):
        if isinstance(content, dict):
            with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
                for title, matrix in content.items():
                    own = (
                        pd.DataFrame(matrix, STAGES, STAGES)
                        if np.shape(matrix) == (3, 3)
                        else matrix
                    )
                    own.to_excel(book, sheet_name=title)
        else:
            (path := tmp_path / "a b.txt").write_text(content)
        return command("matrix", path, "--runs", 100, "--years", 5, *options)

    return go


ONE = {
    "MATLAB": "A = [0 .4 1.6; .5 .2 0; 0 .4 .7];",
    "MATLAB in lines": "% birds\nA = [0, 0.4, 1.6 % births\n 0.5, 0.2, ...\n 0\n 0, 0.4, 0.7]\n",
    "MATLAB's console": (
        ">> A\n\nA =\n\n    0    0.4000    1.6000\n"
        "    0.5000    0.2000    0\n    0    0.4000    0.7000\n"
    ),
    "MATLAB, wrapped": (
        "A =\n\n  Columns 1 through 2\n\n   0  0.4\n   0.5  0.2\n"
        "   0  0.4\n\n  Column 3\n\n   1.6\n   0\n   0.7\n"
    ),
    "NumPy's repr": repr(A),
    "NumPy's str": str(A),
    "a list": f"A = np.array({A.tolist()})",
    "R by column": "A <- matrix(c(0, .5, 0, .4, .2, .4, 1.6, 0, .7), nrow = 3)",
    "R by row": "A <- matrix(c(0, .4, 1.6,\n  .5, .2, 0,\n  0, .4, .7), nrow = 3, byrow = TRUE)",
    "R's console": (
        "> A\n      juv sub adult\njuv   0.0 0.4   1.6\nsub   0.5 0.2   0.0\nadult 0.0 0.4   0.7\n"
    ),
    "R, knitted": (
        "##      [,1] [,2] [,3]\n## [1,]  0.0  0.4  1.6\n"
        "## [2,]  0.5  0.2  0.0\n## [3,]  0.0  0.4  0.7\n"
    ),
    "R, wrapped": (
        "     [,1] [,2]\n[1,]  0.0  0.4\n[2,]  0.5  0.2\n"
        "[3,]  0.0  0.4\n     [,3]\n[1,]  1.6\n[2,]  0.0\n[3,]  0.7\n"
    ),
    "R's row numbers": pd.DataFrame(A, STAGES, STAGES).reset_index().to_csv(),
    "R's V1": pd.DataFrame(A, [1, 2, 3], ["V1", "V2", "V3"]).to_csv(),
    "a total beside": pd.DataFrame(A, STAGES, STAGES).assign(Total=A.sum(axis=1)).to_csv(),
    "a sum by another name": text(A) + "In all,0.5,1,2.3\n",
    "bare margins": "0,.4,1.6,2\n.5,.2,0,.7\n0,.4,.7,1.1\n.5,1,2.3,3.8\n",
    "some in percent": ",juv,sub,adult\njuv,0,0.4,1.6\nsub,50%,20 %,0\nadult,0,40%,70%\n",
    "all in percent, bare": "0%,40%,160%\n50%,20%,0%\n0%,40%,70%\n",
    "from and to": text(A.T, corner="From \\ To"),
    "an entry to a row": (
        "from,to,rate\njuv,sub,.5\nsub,juv,.4\nsub,sub,.2\n"
        "sub,adult,.4\nadult,juv,1.6\nadult,adult,.7\n"
    ),
    "its entries": "stage,stasis,growth,fecundity\njuv,0,.5,0\nsub,.2,.4,.4\nadult,.7,,1.6\n",
    "with the dead": text(A) + "dead,.5,.4,.3\n",
    "with the dead as a stage": "j,s,a,dead\n0,.4,1.6,0\n.5,.2,0,0\n0,.4,.7,0\n.5,.4,.3,1\n",
    "with its λ below": text(A) + "\nlambda,1.1\n",
    "above a projection": f"{text(A)}\nyear,j,s,a\n" + "".join(f"{t},5,3,2\n" for t in range(9)),
    "below its details": "Site,4\nYear,2004\n\n" + text(A),
    "stages that look like rates": "eggs,P,F\n" + text(A, header=False, index=False),
    "entries by number": "x,stasis,growth,mx\n1,0,.5,0\n2,.2,.4,.4\n3,.7,0,1.6\n",
    "U over F": f"U\n{text(A - F)}\nF\n{text(F)}",
    "with its elasticities": f"A\n{text(A)}\nElasticities\n{text(A / A.sum())}",
    "a sheet for each part": {"matA": A, "matU": A - F, "matF": F / 4, "matC": 3 * F / 4},
    "survival and fertility": {"Survival": A - F, "Fertility": F},
    "transitions and fertility": {"Transitions": A - F, "Fecundity": F},
    "a matrix and its fertility": {"Matrix": A, "Fecundity": F},
    "parts with no names": {"Sheet1": A - F, "Sheet2": F, "Sheet3": A},
    "a sheet of details": {"about": pd.DataFrame({"n": [3, 2001]}), "birds": A},
}


@pytest.mark.parametrize("form", ONE)
def test_one_matrix(run, form):
    found = run(ONE[form])
    assert np.array(found["matrix"]) == approx(A) and "yearly_lambda" not in found
    assert found["R0"] == approx(0.625 * (0.4 + 0.4 * 1.6 / 0.3))
    assert not doubts(found)


ENTRIES = [f"a{i}{j}" for i in (1, 2, 3) for j in (1, 2, 3)]
BY_ROW = pd.DataFrame([A.ravel(), B.ravel()], columns=ENTRIES).assign(year=[2001, 2002])
UNDATED = {
    "apart": f"{text(A)}\n{text(B)}",
    "headed again": text(A) + text(B),
    "one heading": text(A) + text(B, header=False),
    "bare": text(A, header=False, index=False) + "\n" + text(B, header=False, index=False),
    "MATLAB": "A1 = [0 .4 1.6; .5 .2 0; 0 .4 .7]\nA2 = [0 .2 1.1; .4 .3 0; 0 .3 .8]",
    "U and F, twice": "".join(
        f"U\n{text(m * [[0], [1], [1]])}F\n{text(m * [[1], [0], [0]])}" for m in (A, B)
    ),
    "places": {"north": A, "south": B},
}
TWO = {
    "titled, bare": "".join(
        f"{y}\n{text(m, header=False, index=False)}" for y, m in ((2001, A), (2002, B))
    ),
    "years in the corner": text(A, corner="2001") + text(B, corner="2002"),
    "a column of years": pd.concat(
        {y: pd.DataFrame(m, STAGES, STAGES) for y, m in ((2001, A), (2002, B))},
        names=["year", "to"],
    ).to_csv(),
    "a list in R": "".join(
        f"$A{y}\n{pd.DataFrame(m, STAGES, STAGES)}\n\n" for y, m in ((85, A), (86, B))
    ),
    "one to a row": BY_ROW.to_csv(),
    "and their mean": pd.concat([BY_ROW, BY_ROW[:1].assign(year="pooled")]).to_csv(index=False),
    "sheets and their mean": {"2001": A, "2002": B, "Mean": (A + B) / 2},
    "parts by year": {
        "U 2001": A - F,
        "F 2001": F,
        "U 2002": B * [[0], [1], [1]],
        "F 2002": B * [[1], [0], [0]],
    },
}


@pytest.mark.parametrize("form", TWO)
def test_two_years(run, form):
    assert run(TWO[form])["yearly_lambda"] == approx([rate(A), rate(B)])


def test_what_was_passed_over_is_named(run):
    values, vectors = np.linalg.eig(A)
    top = abs(values).argmax()
    sensitivity = np.outer(np.linalg.inv(vectors)[top], vectors[:, top]).real
    sheets = {"Sheet1": A, "Sheet2": (sensitivity * A / rate(A)).round(3), "Sheet3": sensitivity}
    found = run(sheets)
    assert found["lambda"] == approx(rate(A))
    assert list(found["reading"]["unused_sheets"]) == ["Sheet2", "Sheet3"]
    assert found["reading"]["saved"]["matrices"] == ["Sheet1"]
    assert run(sheets, "--sheet", "Sheet2", command=asked)[0] == ["may_be_elasticities"]


def test_one_entry_that_decides_the_years_is_named(run):
    slipped = np.where(B == 1.1, 110, B)
    text = run({"2001": A, "2002": slipped, "2003": A}, command=refusal)
    assert all(fact in text for fact in ("110", "adult", "juv", "2002", f"{rate(A):.4g}"))
    assert not doubts(run({"2001": A, "2002": B, "2003": A}))


@pytest.mark.parametrize("form", UNDATED)
def test_matrices_with_no_years_may_be_of_sites(run, form):
    codes, (both, first, second) = run(UNDATED[form], command=asked)
    assert codes == ["years_or_sites"]
    assert answer(*both)["yearly_lambda"] == approx([rate(A), rate(B)])
    assert [answer(*first)["lambda"], answer(*second)["lambda"]] == approx([rate(A), rate(B)])


def test_sheets_a_to_f_are_not_the_parts_of_one_matrix(run):
    _, (every, *_) = run(dict(zip("ABCDEF", [A, B] * 3, strict=True)), command=asked)
    assert len(answer(*every)["yearly_lambda"]) == 6


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"matA": A, "matU": B * [[0], [1], [1]], "matF": F}, "do not add up"),
        ({"2001": A, "2002": pd.DataFrame(A[:2], STAGES[:2], STAGES)}, "2 rows and 3 columns"),
        ({"wet": A, "dry": pd.DataFrame(A, STAGES, STAGES).replace(0.2, "x")}, "is not a number"),
        ("A =\n\n   1.0e+03 *\n\n    0   1.2\n   0.0004   0.0008\n", "common factor"),
        ("id,year,stage\n1,2001,a\n1,2002,b\n", "varipop census"),
        ("age,lx,mx\n0,1,0\n1,.5,1\n2,.6,2\n", "row 4: more are alive"),
        ("age,lx,mx\n0,1,\n1,.5,\n", "fecundity is empty"),
        ("class,phi,b\njuv,.5,0\nadult,.7,1.6\n", "do not seem to be the same stages"),
        (text(A.T, corner="from"), "may be transposed"),
        ("age,lx,mx\n0,1,0\n1,.5,1\n5,.2,2\n", "equal steps"),
        ("\n".join([",".join("0" * 501)] * 501), "a b.txt: it is past the limit of 500"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_faults_are_named(run, content, message):
    assert message in run(content, command=refusal)


@pytest.mark.parametrize(
    "content",
    [
        text(np.vstack([A[:1], 100 * A[1:]])),
        text(100 * A),
        text(A.T),
        "stage,survival,growth,fecundity\njuv,.5,1,0\nsub,.6,.666666666667,.4\nadult,.7,0,1.6\n",
        "Stage,Annual survival,Growing,Eggs\n"
        "juv,50,100,0\nsub,60,66.6666666667,.4\nadult,70,0,1.6\n",
        pd.concat([BY_ROW[:1].assign(site="hill"), BY_ROW[1:].assign(site="vale")]).to_csv(),
    ],
    ids=[
        "survival in percent",
        "all in percent",
        "transposed",
        "rates",
        "rates in percent",
        "sites",
    ],
)
def test_a_question_offers_the_right_reading(run, content):
    matrices = [answer(*command)["matrix"] for command in offered(run(content, command=refusal))]
    assert any(np.allclose(matrix, A) for matrix in matrices)


AGES, ALIVE, BIRTHS = (
    np.arange(0, 25, 5),
    np.array([1, 0.6, 0.45, 0.2, 0.05]),
    [0, 0.4, 1.3, 1.1, 0.2],
)


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"Age (years)": AGES, "lx": ALIVE, "mx": BIRTHS}),
        pd.DataFrame({"Age (years)": AGES, "lx": ALIVE, "mx": BIRTHS})[1:],
        pd.DataFrame({"Age (years)": AGES, "n(x)": 500 * ALIVE, "m(x)": BIRTHS}),
        pd.DataFrame(
            {"Age (years)": AGES, "qx": 1 - np.append(ALIVE[1:], 0) / ALIVE, "mx": BIRTHS}
        ),
        pd.DataFrame(
            {"Age (years)": AGES, "S(x)": 500 * ALIVE, "b(x)": BIRTHS, "l(x)": ALIVE, "g(x)": 0.5}
        ),
    ],
    ids=["lx", "without age 0", "nx", "qx", "a textbook's"],
)
def test_a_life_table_solves_the_euler_lotka_equation(run, table):
    yearly = optimize.brentq(
        lambda x: (ALIVE * BIRTHS * x ** -AGES.astype(float)).sum() - 1, 0.5, 2
    )
    found = run(table.to_csv(index=False))
    assert (found["step"], found["per_year"]["lambda"]) == (5, approx(yearly))
    assert found["R0"] == approx(ALIVE @ BIRTHS)


def test_after_breeding_a_parent_must_first_survive(run):
    found = run("age,survival,fecundity\n0,.3,0\n1,.6,1\n2,.8,2\n", "--census", "post-breeding")
    expected = [[0.3 * 1, 0.6 * 2, 0.8 * 2], [0.3, 0, 0], [0, 0.6, 0.8]]
    assert np.array(found["matrix"]) == approx(np.array(expected))


def test_stages_of_fixed_duration_give_the_loggerheads_printed_rates(run, root):
    table = "stage,survival,duration,fecundity\neggs,.6747,1,0\nsmall,.7857,7,0\nlarge,.6758,8,1\n"
    printed = answer("matrix", root / "data/examples/matrix_loggerhead.csv", "--years", 1)["matrix"]
    found = np.array(run(table, "--census", "pre-breeding")["matrix"])
    assert found[1:, :2] == approx(np.array(printed)[1:3, :2], abs=3e-4)


@pytest.mark.parametrize(("stay", "passes"), [(0.67, True), (0.661, True), (0.69, False)])
def test_survival_above_1_is_rescaled_only_if_rounding_explains_it(run, stay, passes):
    content = f"0,0,1.2\n.4,{stay},0\n0,.34,.8\n", "--fertility", "first-row"
    if not passes:
        assert "survival 1.03, above 1" in run(*content, command=refusal)
        return
    found = run(*content)
    assert np.sum(found["matrix"], axis=0)[1] == approx(1)
    assert noticed(found, "survival_rescaled")


def test_compadres_own_labels(field, tmp_path):
    sample, ours, theirs = pd.read_csv(field / "compadre_sample_flat.csv"), [], []
    for _, row in sample[sample.SurvivalIssue <= 1][:40].iterrows():
        parts = {
            p: np.array(row[f"mat{p}"][1:-1].replace("NA", "nan").split(), float) for p in "AUFC"
        }
        if not np.allclose(parts["A"], parts["U"] + parts["F"] + parts["C"]):
            continue
        size = row.MatrixDimension
        for part, entries in parts.items():
            labels = range(1, size + 1)
            frame = pd.DataFrame(entries.reshape(size, -1), labels, [f"{part}{j}" for j in labels])
            frame.to_csv(tmp_path / f"mat{part}.csv")
        files = [tmp_path / f"mat{part}.csv" for part in "AFC"]
        found = answer(
            "matrix",
            files[0],
            "--fertility",
            files[1],
            "--fertility",
            files[2],
            "--years",
            1,
            "--runs",
            100,
        )
        ours.append(found["lambda"])
        theirs.append(rate(parts["A"].reshape(size, -1)))
    assert len(ours) > 30 and ours == approx(theirs, rel=1e-3)


def test_much_clonal_growth_is_not_taken_for_percent(run):
    clonal = np.array([[0.3, 0, 0.02], [0.4, 4.5, 3.5], [0, 0.03, 4.7]])
    assert run(text(clonal))["lambda"] == approx(rate(clonal))
