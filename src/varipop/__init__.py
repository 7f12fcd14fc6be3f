"""Individual variation in population dynamics: models, estimators and a research compendium.

The everyday names are here. Each is imported when it is first used.

Examples
--------
>>> import varipop as vp
>>> vp.LifeCycle.from_matrix([[0, 1.5], [0.4, 0.5]], "first-row")
<LifeCycle of 2 stages, λ = 1.06394>
"""

from importlib import import_module

__version__ = "0.2.0"

# The module of each name. _core/sources.py reads this too, and __init__.pyi repeats it.
_HOMES = {
    "Catastrophe": "varipop.models.actions",
    "Ceiling": "varipop.models.actions",
    "Climate": "varipop.models.actions",
    "Crowding": "varipop.models.layers",
    "Database": "varipop.inference.database",
    "DensityDependent": "varipop.models.crowding",
    "Diffusion": "varipop.models.diffusion",
    "Environment": "varipop.models.environment",
    "Harvest": "varipop.models.actions",
    "IPM": "varipop.models.ipm",
    "LifeCycle": "varipop.models.life_cycle",
    "PopulationModel": "varipop.inference.population",
    "Release": "varipop.models.actions",
    "Scale": "varipop.models.actions",
    "SeedBank": "varipop.models.seed_bank",
    "AmbiguousError": "varipop.studies.errors",
    "DataWarning": "varipop.studies.errors",
    "InputError": "varipop.studies.errors",
    "UndeterminedError": "varipop.models.errors",
    "demographic_variance": "varipop.models.variance",
    "environmental_variance": "varipop.models.variance",
    "fit_captures": "varipop.studies.census",
    "fit_counts": "varipop.studies.counts",
    "fit_census": "varipop.studies.census",
    "fit_growth": "varipop.studies.cohort",
    "fit_transitions": "varipop.studies.survey",
    "read_database": "varipop.studies.database",
    "read_plans": "varipop.studies.plans",
    "simulate": "varipop.models.simulation",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'varipop' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
