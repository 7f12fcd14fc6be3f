"""Our value for each printed result."""

from collections.abc import Iterable, Iterator

from varipop.compendium.results import Results
from varipop.compendium.verdict import Finding
from varipop.papers.peacor2007.claims import appendix, growth, predictions


def findings(results: Results) -> Iterator[Finding]:
    yield from growth.approximation(results)
    yield from growth.exponents(results)
    yield from growth.reversal(results)
    yield from predictions.resources(results)
    yield from predictions.competition(results)
    yield from predictions.same_mean(results)
    yield from predictions.summary(results)
    yield from appendix.moments(results)
    yield from appendix.densities()
    yield from appendix.method(results)


def rivals(results: Results) -> dict[str, Iterable[Finding]]:
    return {
        "Compared at equal times": growth.approximation(results, "error_same_time"),
        "The wasted kept at size zero": [growth.peak(results, "_of_all")],
        "Fig. 3's exponents exchanged": [predictions.caption(results, "3b")],
    }
