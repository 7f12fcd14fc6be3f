"""The same forecast for individuals that all have the average one's rates."""

from dataclasses import replace

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.models import layers
from varipop.models.draws import Draws
from varipop.models.errors import UndeterminedError
from varipop.models.forecasting import Simulation
from varipop.models.population import Population


def all_alike(
    simulation: Simulation, undivided: Population, structure: FloatArray
) -> tuple[Simulation, float]:
    """Plan the same runs with the mean rates of `undivided`, whose stable `structure` is given.

    They have no stages to count. So the counted ones stand for more, since they are only a share of
    a settled population. That share is returned too: divide the threshold by it.
    """
    counted = simulation.counted[: structure.size]
    share = 1.0 if counted.all() else float(counted @ structure)
    if share == 0:
        raise UndeterminedError("the counted stages are empty in a settled population")
    if "structure" not in undivided.draws:
        settled = Draws.single(structure=structure)
        undivided = undivided.with_parameters(settled, settled)
    total = float(simulation.counted @ simulation.start) / share
    pooled = replace(
        simulation,
        population=layers.alike(undivided, counted),
        start=np.array([round(total) if simulation.noise else total], float),
        counted=np.ones(1),
        on_numbers=tuple(change.pooled(structure) for change in simulation.on_numbers),
    )
    return pooled, share
