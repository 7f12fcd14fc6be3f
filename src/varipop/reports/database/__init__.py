"""The report on a database: what it holds, what is doubtful, and what ignoring stage costs."""

from functools import partial
from pathlib import Path

import pandas as pd

from varipop._core import replacing
from varipop._core.display import draw
from varipop._core.files import shareable
from varipop._core.options.database import Study
from varipop._core.words import count, listed, number
from varipop.inference.database import Database, Heterogeneity
from varipop.inference.database.ratios import RATIOS
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle
from varipop.readers.log import ReadLog, Step
from varipop.reports import html
from varipop.reports.database import words
from varipop.reports.report import Report, why_not


def as_csv(database: Database) -> str:
    return "\ufeff" + html.spreadsheet(database.table().reset_index())  # the mark is for Excel


def is_table(path: Path) -> bool:
    """Know a file of `as_csv` by its header. One with a column added to it is the user's."""
    header = replacing.beginning(path).partition("\n")[0]
    return header.startswith("row,") and header.endswith(",variance_ratio,flags")


def write(
    database: Database,
    in_files: int,
    across_species: Heterogeneity | UndeterminedError | None,
    your_cycle: LifeCycle | None,
    log: ReadLog,
    options: Study,
) -> Report:
    title = "What does ignoring differences cost, across species?"
    report = Report.begin(log, "database", title)
    report.layout = f"{count(in_files, 'matrix', 'matrices')}, from {listed(database.releases)}."
    report.step = Step(each_its_own=True)
    if options.where:
        report.layout += f" {len(database):,} were chosen."
    report.describe(
        f"We analysed {count(len(database), 'matrix', 'matrices')} in the format of COMPADRE and "
        f"COMADRE ({words.SOURCES}), each as an exact life cycle (Caswell 2001)."
    )
    if isinstance(across_species, UndeterminedError):
        report.undetermined(why_not(across_species), "ratios")
    elif across_species:
        _add_question(
            report,
            across_species,
            your_cycle and report.attempt(partial(across_species.place, your_cycle), None),
        )
    _add_contents(report, database)
    if options.output is not None:
        table = shareable(options.output)
        report.answer.append(f"The table, with a row for each matrix, is {table}")
    return report


def _add_contents(report: Report, database: Database) -> None:
    table, flags = database.table(), database.flags()
    flagged, whole = int((table["flags"] != "").sum()), int(table["R0"].notna().sum())
    report.value("releases", database.releases)
    report.value("matrices", len(database), label="Matrices")
    report.value("flagged", flagged, label="With a flag")
    report.value("flags", flags["matrices"].to_dict())
    met = flags[flags["matrices"] > 0].sort_values("matrices", ascending=False)
    commonest = listed(f"{flag} ({n:,})" for flag, n in met["matrices"][:3].items())
    report.answer.append(
        f"Of {count(len(table), 'matrix', 'matrices')}, {table['lambda'].count():,} give λ, and "
        f"{whole:,} have survival and births apart, for R0 and the variances. "
        + (f"The commonest flags are {commonest}." if flagged else "None is flagged.")
    )
    if flagged:
        shown = met.reset_index().rename(columns=str.capitalize)
        section = report.section("flags", "Doubtful matrices")
        section.table(shown, "A matrix can have several flags.")


def _add_question(
    report: Report, across_species: Heterogeneity, your_place: pd.DataFrame | None
) -> None:
    summary, kinds, robustness = (
        across_species.summary(),
        across_species.by_kind(),
        across_species.robustness(),
    )
    report.answer += [*words.finding(across_species), "This analysis is varipop's own."]
    report.value("species", len(across_species.species), label="Species that pass the filters")
    for ratio, label in zip(RATIOS, ("σd²", "Time to extinction"), strict=True):
        median, *interval = summary.loc[ratio, ["median", "low", "high"]]
        why = "There are too few species for a median and its interval."
        shown = {"label": f"{label}, alike ÷ structured", "write": partial(number, digits=2)}
        report.value(ratio, median, tuple(interval), why=why, **shown)  # type: ignore[arg-type]
    tables = {
        "ratios": summary.rename_axis("ratio"),
        "filters": across_species.filters,
        "by_kind": kinds,
    }
    tables |= {
        "correlations": across_species.correlations().rename_axis("trait"),
        "robustness": robustness,
    }
    report.values |= {key: table.reset_index() for key, table in tables.items()}
    report.assume(*words.LIMITS)
    report.describe(
        f"For the {len(across_species.species):,} species that passed the filters, the demographic "
        "variance (Vindenes et al. 2008) and the time to extinction were found with the stages, "
        "and with all individuals alike. Each species counted once, by the median ratio of its "
        "matrices."
    )

    section, marks = report.section("spread", "Across species"), None
    if your_place is not None:
        report.values["your_matrix"] = your_place.to_dict("index")
        report.answer.insert(0, words.placed(your_place))
        section.table(
            words.placed_table(your_place), "Your matrix, as if yearly, with Poisson births."
        )
        marks = your_place["value"].rename("Your matrix")
    for ratio, name in zip(RATIOS, ("demographic variance", "time to extinction"), strict=True):
        plot = partial(draw, "database.spread", across_species.species, ratio=ratio, marks=marks)
        section.figure(plot, f"The ratio for the {name}. The band is within 10% of 1.")

    section = report.section("life_histories", "For which life histories?")
    section.say(words.life_histories(across_species))
    _add_intervals(report, "life_histories", kinds, "By kind of organism.")
    plot = partial(
        draw, "database.against", across_species.species, ratio=RATIOS[0], trait="offspring"
    )
    section.figure(partial(plot, marks=marks), "Each point is a species.")
    report.section("filters", "Which matrices were used").table(
        words.filters_table(across_species), words.filters_caption(across_species)
    )
    gist = "The same question with other births, without seeds, and with fewer classes."
    report.section("robustness", "What it rests on", gist).blocks += words.assumptions(
        across_species
    )
    _add_intervals(report, "robustness", robustness, "Under other assumptions.")
    report.section("species", "Each species", "The medians of its matrices.").table(
        across_species.species.drop(columns="animal").reset_index(),
        "The species that passed the filters.",
    )


def _add_intervals(report: Report, key: str, table: pd.DataFrame, caption: str) -> None:
    for ratio in table.index.unique("ratio"):
        plot = partial(draw, "database.intervals", table, ratio=ratio)
        height = 1 + 0.11 * len(table) + 0.15 * (table.index.nlevels > 2)
        report.section(key).figure(plot, f"{caption} {words.INTERVALS}", height)
