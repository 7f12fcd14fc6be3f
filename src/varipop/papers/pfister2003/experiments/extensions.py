"""Our own experiments: what cures the size matrix, how robustly, and where it is needed."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from varipop.compendium.experiment import Run
from varipop.models.growth_projection import survivorship
from varipop.papers.pfister2003.model import matrices, sampling
from varipop.papers.pfister2003.model.variants import EXTREME, Reading, Variant, sample

MATRIX, SIZE_IPM, MEMORY_IPM = "Size matrix, 3 classes", "IPM: size", "IPM: size and growth"
ALL_FITTED = "IPM: size and growth, survival fitted too"


def remedies(run: Run) -> pd.DataFrame:
    """Rival models fitted to the same records of the paper's worst case, survival known."""
    variant = Variant.of(run.parameters, EXTREME, noise=0.5)
    cohort, design = variant.cohort, (variant.sizes, variant.steps)
    truth = survivorship(cohort, *design)[-1]
    rows = []
    for index in run.share(range(run.replicates(20, 2))):
        lived = sample(variant.follow(run.seed(), index)).survivors()
        given = (cohort, lived, *design)
        shares = {
            MATRIX: _papers_matrix(run, variant, lived),
            "Size matrix, 15 classes": matrices.project_by_size(*given, 15).sum(),
            "Size × previous size, 3 × 3": matrices.project_by_two_sizes(*given, 3).sum(),
            "Size × previous size, 15 × 15": matrices.project_by_two_sizes(*given, 15).sum(),
            "Size × previous growth, 3 × 3": matrices.project_by_size(*given, 3, 3).sum(),
            "Size × previous growth, 15 × 5": matrices.project_by_size(*given, 15, 5).sum(),
            SIZE_IPM: survivorship(sampling.fit_growth(lived, cohort, memory=False), *design)[-1],
            MEMORY_IPM: survivorship(sampling.fit_growth(lived, cohort), *design)[-1],
        }
        rows += [
            {"run": index, "model": m, "error": 100 * (s / truth - 1)} for m, s in shares.items()
        ]
    return pd.DataFrame(rows)


def fairness(run: Run) -> pd.DataFrame:
    """The same rivals with few individuals, measurement error, and lifelong differences.

    The fitted projections are solved by simulation here, which is faster than the mesh.
    """
    extreme = Variant.of(run.parameters, EXTREME, noise=0.5)
    cases: list[tuple[str, float, Variant, int, float]]
    cases = [("measured", n, extreme, n, 0.0) for n in (100, 250, 500, 1_000, 2_500)]
    cases += [("error_sd", sd, extreme, 2_500, sd) for sd in (0, 0.25, 0.5, 1, 2)]
    for (test, beta), sd in product([("quality", 0.8), ("quality_alone", 0.0)], (0, 0.5, 1, 2)):
        # As a float, so that variants that are equal also give the same seed.
        cases.append((test, sd, replace(extreme, beta=beta, quality_sd=float(sd)), 2_500, 0.0))

    rows, runs = [], run.scaled(15, 2)

    @cache  # many cases share a variant
    def true_survivors(variant: Variant) -> float:
        return float(variant.simulate(run.seed(variant), 40 * runs).survivors.mean())

    for test, level, variant, measured, error_sd in run.share(cases):
        cohort, truth = variant.cohort, true_survivors(variant)
        for index in range(run.replicates(40, 3)):
            seed = run.seed(test, level, index)
            records = sample(variant.follow(seed, 0, measured))
            records = sampling.mismeasure(records, error_sd, np.random.default_rng(seed))
            fitted = {
                SIZE_IPM: sampling.fit_growth(records, cohort, memory=False),
                MEMORY_IPM: sampling.fit_growth(records, cohort),
            }
            if test == "measured":
                fitted[ALL_FITTED] = sampling.fit_survival(records, fitted[MEMORY_IPM])
            alive = {MATRIX: variant.founders * _papers_matrix(run, variant, records.survivors())}
            for model, rates in fitted.items():
                alive[model] = variant.simulate(seed + 1, runs, cohort=rates).survivors.mean()
            case = {"test": test, "level": float(level), "run": index}
            rows += [case | {"model": m, "error": 100 * (n / truth - 1)} for m, n in alive.items()]
    return pd.DataFrame(rows)


def error_map(run: Run) -> pd.DataFrame:
    """The three-class matrix's error over alpha and beta, by horizon and slope of survival."""
    alphas = np.linspace(-0.02, 0.03, run.scaled(11, 3))
    betas = np.linspace(0, 0.8, run.scaled(9, 3))
    rows = []
    for alpha, beta, steps in run.share(list(product(alphas, betas, (12, 24, 32)))):
        paper = Variant.of(run.parameters, (round(alpha, 6), round(beta, 6)), steps=steps)
        for variant in (paper.sloped(1), replace(paper, delta=paper.delta / 2.5), paper):
            sizes = variant.follow(run.seed(variant, "sample"), 0, 2 * variant.founders)
            lived = sample(sizes).survivors()
            truth = variant.simulate(run.seed(variant), run.replicates(12, 2)).survivors.mean()
            error = 100 * (variant.founders * _papers_matrix(run, variant, lived) / truth - 1)
            rows.append(variant.columns | {"error": error})
    return pd.DataFrame(rows)


def _papers_matrix(run: Run, variant: Variant, lived: sampling.Records) -> float:
    breaks = matrices.equal_breaks(lived.size, 3)
    return float(
        variant.project(lived, breaks, Reading.of(run.parameters))[-1].sum() / variant.founders
    )
