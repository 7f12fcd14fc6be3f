"""Our value for each printed result."""

from collections.abc import Iterator

from varipop.compendium.results import Results
from varipop.compendium.verdict import Finding
from varipop.papers.vindenes2008.claims import examples, figures, general
from varipop.papers.vindenes2008.model.examples import POOLINGS


def findings(results: Results) -> Iterator[Finding]:
    yield from examples.numbers()
    yield from examples.pooling()
    yield from examples.simulated(results)
    yield examples.by_age()
    yield figures.every_direction(results)
    yield from figures.starting_values(results)
    yield from figures.transitions(results)
    yield from general.special_cases_of_the_model()
    yield from general.discussion(results)


def rivals(results: Results) -> dict[str, list[Finding]]:
    return {f"Pooled {way}": [examples.by_age(way)] for way in POOLINGS[1:]}
