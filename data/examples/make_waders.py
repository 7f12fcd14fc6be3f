"""Write waders_simulated.csv and weather_simulated.csv: imaginary birds that feel the winter.

Each degree of warmth adds 0.25 to logit survival, and takes 0.1 from ln fecundity. Birds differ for
life in ln fecundity, with an SD of 0.6. Run: python data/examples/make_waders.py
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

TITLE = "Simulated by varipop (make_waders.py); not real birds or weather"
STAGES = np.array(["yearling", "subadult", "adult"])
BURN_IN, POOL = 40, 30


def birds(
    n, steps, seed, survival_sd=0.0, fecundity_sd=0.0, slopes=(0.0, 0.0), year_sd=0.2, rho=0.0
):
    """Return a census of about n birds, and the weather of each year, with mean 2 and SD 2.

    The first birds are drawn from a settled population, in which selection has had its effect.
    That is kept far larger than n, or resampling it would make many of them copies of one bird.
    """
    rng = np.random.default_rng(seed)
    stage, rows = rng.integers(3, size=POOL * n), []
    weather = rng.normal(2, 2, steps + 1)

    def newborn(count):
        a, b = rng.standard_normal((2, count))
        return np.column_stack(
            [survival_sd * a, fecundity_sd * (rho * a + np.sqrt(1 - rho**2) * b)]
        )

    quality = newborn(stage.size)
    for year in range(-BURN_IN, steps + 1):
        if year <= 0:
            marked = POOL * n if year < 0 else n
            kept = rng.choice(stage.size, marked, replace=stage.size < marked)
            stage, quality, who = stage[kept], quality[kept], np.arange(marked)
        effect = np.zeros(2)
        if year >= 0:
            effect = np.multiply(slopes, weather[year] - 2) + rng.normal(0, year_sd, 2)
        survival, fecundity = bird_rates(stage, quality + effect, survival_sd, fecundity_sd)
        young = rng.poisson(fecundity)
        if year >= 0:
            seen = young if year < steps else np.nan
            rows.append(
                pd.DataFrame(
                    {"id": who, "year": 2000 + year, "stage": STAGES[stage], "offspring": seen}
                )
            )
        alive, born = rng.random(stage.size) < survival, young.sum()
        stage = stage[alive] + (rng.random(alive.sum()) < np.array([1, 0.55, 0])[stage[alive]])
        stage = np.append(stage, np.zeros(born, int))
        quality = np.vstack([quality[alive], newborn(born)])
        who, marked = np.append(who[alive], marked + np.arange(born)), marked + born
    return pd.concat(rows), pd.DataFrame({"year": 2000 + np.arange(steps + 1), "warmth": weather})


def bird_rates(stage, effects, survival_sd=0.0, fecundity_sd=0.0):
    """The offsets keep λ near 1 whatever the SDs."""
    logit = special.logit([0.4, 0.65, 0.8])[stage] - 0.75 * survival_sd**2 + effects[..., 0]
    births = np.array([0, 0.3, 0.8])[stage] * np.exp(effects[..., 1] - fecundity_sd**2 / 2)
    return special.expit(logit), births


def tables() -> dict[str, str]:
    rows, weather = birds(150, 20, seed=1, fecundity_sd=0.6, slopes=(0.25, -0.1))
    frames = {"waders": rows.astype({"offspring": "Int64"}), "weather": weather.round(1)}
    return {
        f"{name}_simulated.csv": f"{TITLE}\n" + frame.to_csv(index=False, lineterminator="\n")
        for name, frame in frames.items()
    }


if __name__ == "__main__":
    for name, text in tables().items():
        Path(__file__).with_name(name).write_text(text, newline="\n")
