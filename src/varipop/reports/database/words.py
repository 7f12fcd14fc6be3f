"""What ignoring stage does across species, in the words of both the report and the chapter."""

import math

import pandas as pd

from varipop._core.words import count, listed, number, percent, span
from varipop.inference.database import Heterogeneity
from varipop.inference.database.ratios import BREEDERS, RATIOS
from varipop.inference.database.variants import BIRTHS, MERGED, OTHER, SEEDS
from varipop.reports.references import cited_in

SOURCES = "Salguero-Gómez et al. 2015; Salguero-Gómez et al. 2016"
CITATIONS = cited_in(SOURCES)
INTERVALS = (
    "A dot is the median species, a thick line its 95% interval, and a thin line the middle half "
    "of species. Their number is in brackets. The band is within 10% of 1."
)
LIMITS = (
    "The species are those that somebody chose to study, and relatives are not independent, so the "
    "intervals are too narrow for any claim about all of nature.",
    "Each matrix is taken as exact, and as the same in every year. There is no crowding.",
    "Only differences of stage are ignored here. A matrix already ignores those within a stage.",
    "Births are F + C. They are Poisson and independent of survival, since no database says.",
)
_NAMES = {
    "variance_ratio": "Variance ratio",
    "time_ratio": "Time ratio",
    "offspring": "Offspring of a breeder",
    "generation_time": "Generation time",
    "stages": "Number of classes",
}


def finding(across_species: Heterogeneity) -> list[str]:
    variance, time = (across_species.summary().loc[ratio] for ratio in RATIOS)
    return [
        f"Across {count(len(across_species.species), 'species', 'species')}, treating individuals "
        f"as alike multiplies the demographic variance by {_median(variance)} in the median "
        f"species. {_shares(variance)}",
        f"For a steady population with {BREEDERS} breeders, it multiplies the median time to "
        f"extinction by {_median(time)}. {_shares(time)}{_if_declining(across_species)}",
    ]


def life_histories(across_species: Heterogeneity) -> str:
    kinds, sentences = across_species.by_kind()["median"].unstack(), []
    if len(kinds) > 1 and RATIOS[0] in kinds:
        ratio = kinds[RATIOS[0]]
        sentences.append(
            f"The median ratio of variances runs from {number(ratio.min(), 2)} ({ratio.idxmin()}) "
            f"to {number(ratio.max(), 2)} ({ratio.idxmax()})."
        )
    for ratio, values in across_species.correlations().items():
        if len(across_species.species) >= 10 and values.notna().any():
            each = (f"{number(r, 2)} with {_NAMES[k].lower()}" for k, r in values.dropna().items())
            sentences.append(
                f"The {_NAMES[ratio].lower()} has rank correlations of {listed(each)}."
            )
    return " ".join(sentences) or "There are too few species to compare life histories."


def assumptions(across_species: Heterogeneity) -> list[str]:
    medians = (
        across_species.robustness()["median"]
        .xs(RATIOS[0], level="ratio")
        .map(lambda x: number(x, 2))
    )
    sentences = []
    if BIRTHS in medians and len(births := medians[BIRTHS]) == 3:
        sentences.append(
            f"With Poisson births the median ratio of variances is {births.iloc[0]}. If parents "
            f"have as nearly equal numbers of offspring as they can, it is {births.iloc[1]}. If "
            f"they are very uneven, with geometric numbers, it is {births.iloc[2]}."
        )
    if SEEDS in medians and len(seeds := medians[SEEDS]) == 3:
        sentences.append(
            f"Life cycles with no seed stage give {seeds.iloc[0]}, and those with one "
            f"{seeds.iloc[1]}. The same life cycles give {seeds.iloc[2]} if seeds are not counted, "
            "and a seedling is taken as born to the plant that shed its seed."
        )
    if MERGED in medians and len(merged := medians[MERGED]) == 4:
        sentences.append(
            f"Life cycles of 6 classes or more give {merged.iloc[0]}. With neighbouring classes "
            f"merged into 4, 3 or 2, the same ones give {listed(merged.iloc[1:])}."
        )
    return sentences


def placed(place: pd.DataFrame, name: str = "your matrix") -> str:
    variance, time = (place.loc[ratio] for ratio in RATIOS)
    if place.loc[RATIOS, "value"].isna().any():
        return f"One of the ratios of {name} is undetermined; the table has the rest."
    return (
        f"For {name}, treating individuals as alike multiplies the variance by "
        f"{number(variance['value'], 2)} and the time to extinction by "
        f"{number(time['value'], 2)}. Of the species, {percent(variance['below'])} have a lower "
        f"ratio of variances, and {percent(time['below'])} a lower ratio of times."
    )


def placed_table(place: pd.DataFrame) -> pd.DataFrame:
    columns = {"This matrix": place["value"], "Median species": place["median"]}
    below = place["below"].map(percent, na_action="ignore")
    return pd.DataFrame(
        {"Measure": place.index.map(_NAMES)} | columns | {"Species below it": below}
    )


def filters_table(across_species: Heterogeneity) -> pd.DataFrame:
    table = across_species.filters.reset_index()
    return table.rename(columns=lambda name: name.replace("_", " ").capitalize())


def filters_caption(across_species: Heterogeneity) -> str:
    untimed = count(across_species.untimed, "matrix", "matrices")
    return (
        "The filters, in order. A species goes with its last matrix. Sex is no filter, so matrices "
        "of males or of both sexes count too."
    ) + (
        f" Of those left, {untimed} would last over a million years, and so gave no ratio of times."
        if across_species.untimed
        else ""
    )


def _median(row: pd.Series) -> str:
    interval = f" (95% interval {span(row[['low', 'high']], 2)})"
    return number(row["median"], 2) + ("" if math.isnan(row["low"]) else interval)


def _shares(row: pd.Series) -> str:
    return (
        f"The answer is within a tenth of the right one for {percent(row['within'])} of species, "
        f"too high for {percent(row['above'])} and too low for {percent(row['below'])}."
    )


def _if_declining(across_species: Heterogeneity) -> str:
    rows, key = across_species.robustness(), (OTHER, "Declining, births unscaled", RATIOS[1])
    if key not in rows.index:
        return ""
    return (
        f" Where a population is declining as published, the factor is {_median(rows.loc[key])}, "
        f"across {count(int(rows.loc[key, 'species']), 'species', 'species')}."
    )
