"""Write database_invented.csv: imaginary species, in the flat form of COMPADRE and COMADRE.

It shows the form of the file, and says nothing of nature. Some rows have the faults of real ones.
Run: python data/examples/make_database.py
"""

from pathlib import Path

import numpy as np
import pandas as pd

TITLE = "Invented by varipop (make_database.py); not real species"
# Each kind's kingdom, first stage, survival in the first and last stages, and speed of growth.
KINDS = {
    "Herbaceous perennial": ("Plantae", "prop", 0.1, 0.8, 0.5),
    "Tree": ("Plantae", "active", 0.4, 0.97, 0.15),
    "Aves": ("Animalia", "active", 0.5, 0.85, 0.9),
}


def life_cycle(rng, kind, stages):
    """Return U and F, with R0 near 1."""
    _, _, first, last, speed = KINDS[kind]
    survival = np.linspace(first, last, stages) * rng.uniform(0.85, 1, stages)
    growth = np.append(speed * rng.uniform(0.5, 1, stages - 1), 0)
    u = (np.diag(1 - growth) + np.diag(growth[:-1], -1)) * survival
    f = np.zeros_like(u)
    f[0, stages // 2 :] = np.arange(1, stages - stages // 2 + 1)
    lifetime = f[0] @ np.linalg.solve(np.eye(stages) - u, np.eye(stages)[0])
    return u, f * rng.lognormal(0, 0.3) / lifetime


def flat(values):
    return f"[{' '.join('NA' if np.isnan(x) else f'{x:.10g}' for x in values.ravel())}]"


def row(number, kind, year, u, f):
    u, f, stages = u.round(3), f.round(3), range(1, len(u) + 1)
    return {
        "SpeciesAccepted": f"Invented species {number}",
        "Kingdom": KINDS[kind][0],
        "OrganismType": kind,
        "MatrixPopulation": "007",
        "MatrixComposite": "Individual",
        "MatrixTreatment": "Unmanipulated",
        "MatrixCaptivity": "W",
        "MatrixStartYear": year,
        "ProjectionInterval": "1",
        "MatrixSplit": "Divided",
        "MatrixDimension": len(u),
        **{f"mat{part}": flat(x) for part, x in zip("AUFC", (u + f, u, f, 0 * f), strict=True)},
        "MatrixClassAuthor": f"[{'||'.join(f'class {i}' for i in stages)}]",
        "MatrixClassOrganized": f"[{'||'.join([KINDS[kind][1], *['active'] * (len(u) - 1)])}]",
    }


def table() -> str:
    rng, rows = np.random.default_rng(1), []
    for number, kind in enumerate(list(KINDS) * 12, 1):
        u, f = life_cycle(rng, kind, int(rng.integers(2, 8)))
        for year in range(2001, 2004 if number <= 6 else 2002):
            rows.append(row(number, kind, year, u, f * rng.lognormal(0, 0.2)))
    u, f = life_cycle(rng, "Tree", 3)
    rows += [
        row(37, "Tree", 2001, u, f) | {"MatrixTreatment": "Burned"},
        row(38, "Tree", 2001, u, f) | {"ProjectionInterval": "5"},
        row(39, "Tree", 2001, 1.3 * u, f),
        row(40, "Tree", 2001, u, np.where(f > 0, np.nan, 0)),
        row(41, "Tree", 2001, 0 * u, 0 * f) | {"matA": flat((u + f).round(3))},
    ]
    rows[-1]["MatrixSplit"] = "Indivisible"
    return f"{TITLE}\n" + pd.DataFrame(rows).to_csv(index=False, lineterminator="\n")


if __name__ == "__main__":
    Path(__file__).with_name("database_invented.csv").write_text(table(), newline="\n")
