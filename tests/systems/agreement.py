"""Hold a quick run made elsewhere to the one made in the tests' own environment."""

import json

import pytest

from varipop.compendium.publish import verify


def products(folder):
    apart = ("cache", "logs", "timings")
    files = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {f for f in files if not any(p in apart or p.startswith(".") for p in f.parts)}


def same_summary(theirs, ours):
    """Both have one seed, so only rounding may differ, and the draws of another NumPy."""
    assert theirs.keys() == ours.keys()
    for key, value in ours.items():
        if isinstance(value, float):
            runs = ours["options"].get("runs") if key == "extinction_probability" else 0
            se = (2 * value * (1 - value) / runs) ** 0.5 if runs else 0
            assert theirs[key] == pytest.approx(value, rel=1e-4, abs=4 * se + 1e-9), key


def check(compendium, built):
    """Compare the two runs, and return the provenance of the first."""
    theirs, ours = compendium / "results/quick", built / "results/quick"
    assert products(theirs) == products(ours)
    assert (theirs / "supplement.pdf").read_bytes().startswith(b"%PDF")
    comparison = verify.compare(*(verify.read(run / "claims.csv") for run in (theirs, ours)))
    assert comparison.moved == {}
    assert comparison.compared == len(verify.read(ours / "claims.csv"))
    for path in ours.glob("studies/*/summary.json"):
        summaries = (run / path.relative_to(ours) for run in (theirs, ours))
        same_summary(*(json.loads(summary.read_bytes()) for summary in summaries))
    return json.loads((theirs / "provenance.json").read_bytes())
