"""Our value for each printed result. "The extreme case" is alpha = 0.03 with beta = 0.8."""

from collections.abc import Iterator

from varipop.compendium.results import Results
from varipop.compendium.rivals import explained, judged
from varipop.compendium.verdict import Finding
from varipop.papers.pfister2003.claims import checks, density, grid, variations
from varipop.papers.pfister2003.model.variants import Reading


def findings(results: Results) -> Iterator[Finding]:
    ours = _about_matrices(results, Reading.of(results.parameters))
    yield from explained(ours, judged(results, rivals(results)))
    yield from checks.methods(results)
    yield from checks.refit(results)
    yield from checks.vandermeer(results)
    yield from checks.growth_variation(results)
    yield from variations.trajectories(results)


def rivals(results: Results) -> dict[str, Iterator[Finding]]:
    others = Reading.of(results.parameters).rivals()
    return {name: _about_matrices(results, reading) for name, reading in others.items()}


def _about_matrices(results: Results, reading: Reading) -> Iterator[Finding]:
    yield from grid.survivors(results, reading)
    yield from grid.structure(results, reading)
    yield from grid.offspring(results, reading)
    yield from variations.noise_alone(results, reading)
    yield from variations.same_pattern(results, reading)
    yield from variations.more_classes(results, reading)
    yield from density.density(results, reading)
