"""A database of projection matrices, such as COMPADRE or COMADRE."""

import warnings
from collections.abc import Iterable
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from varipop._core import checks, display
from varipop._core.conditions import parsed
from varipop._core.errors import DataWarning, OptionError
from varipop._core.words import count, listed
from varipop.inference.database import analysis, selection
from varipop.inference.database.analysis import FLAGS
from varipop.inference.database.heterogeneity import Heterogeneity
from varipop.inference.database.records import RESULTS, Records
from varipop.models.environment import Environment
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle

__all__ = ["Database", "Heterogeneity"]

_NO_SPLIT = ("missing", "impossible", "indivisible", "parts_do_not_sum", "survival_above_1")


class Database:
    """Projection matrices with their metadata, as `varipop.read_database` returns them.

    A matrix is known by its `row`: its place in the file, counted from 1 as in R. A selection keeps
    those numbers. Births are F + C, and are taken as Poisson.

    Attributes
    ----------
    metadata : DataFrame
        The file's own columns, by row.
    releases : list of str
        The name, version and date of each file's database, as far as it says.

    Examples
    --------
    >>> database = vp.read_database("data/examples/database_invented.csv")
    >>> trees = database.where("MatrixDimension>=5", OrganismType="Tree")
    >>> list(trees.table().columns[-3:])
    ['homogeneous_variance', 'variance_ratio', 'flags']
    """

    def __init__(self, records: Records, chosen_from: "Database | None" = None) -> None:
        self._records, self._whole = records, self if chosen_from is None else chosen_from
        self.metadata, self.releases = records.metadata, records.releases

    def __len__(self) -> int:
        return len(self.metadata)

    def __repr__(self) -> str:
        species = count(self._records.species.nunique(), "species", "species")
        matrices = count(len(self), "matrix", "matrices")
        return f"<Database: {matrices} of {species}, from {listed(self.releases)}>"

    def _repr_html_(self) -> str:
        return display.html(repr(self), self.metadata)

    def where(self, *conditions: str, **values: object) -> "Database":
        """Keep the rows that meet every condition.

        Any column of `table` will do, and case does not matter. The value "none" matches an empty
        cell, so "flags=none" keeps the matrices with no flag, and "flags!=reducible" those without
        that one.

        Parameters
        ----------
        *conditions : str
            Such as "Family=Poaceae,Cyperaceae", "MatrixTreatment!=Burned" or "MatrixDimension>=4".
        **values : object
            The value that a column must have, or a list of them.

        Returns
        -------
        Database
            The selection. A column or value that is nowhere in the file is an `InputError`.
        """
        wanted: list[tuple[str, str, str | list[str]]] = [*parsed(conditions)]
        for name, value in values.items():
            each = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
            wanted.append((name, "=", list(map(str, each))))
        whole, kept = self._whole, np.ones(len(self), bool)
        for name, sign, value in wanted:
            name = selection.column_called(name, ["row", *self.metadata, *RESULTS, "flags"])
            table = whole.table() if name in (*RESULTS, "flags") else whole.metadata
            met = selection.matching(table.reset_index()[name], sign, value)
            kept &= met[self.metadata.index - 1]
        if not kept.any():
            raise OptionError("where", "no row meets it", "Check the conditions")
        return Database(self._records.take(np.flatnonzero(kept)), whole)

    def table(self) -> pd.DataFrame:
        """Analyse every matrix.

        Where U, F and C cannot be trusted, λ is that of A and the other results are NaN. The
        manual's page on databases explains each column and flag.

        Returns
        -------
        DataFrame
            By row: the metadata, the results, and `flags`, which names every doubt.
        """
        marks = self._analysis[list(FLAGS)].to_numpy().tolist()
        flags = [" ".join(compress(FLAGS, row)) for row in marks]
        return self.metadata.join(self._analysis[list(RESULTS)]).assign(flags=flags)

    def flags(self) -> pd.DataFrame:
        """Count the doubtful matrices.

        Returns
        -------
        DataFrame
            By flag: the number of `matrices` that have it, and its `meaning`.
        """
        counts = self._analysis[list(FLAGS)].sum()
        return pd.DataFrame({"matrices": counts, "meaning": FLAGS}).rename_axis("flag")

    def life_cycle(self, row: int) -> LifeCycle:
        """Make a life cycle of one row.

        Where U, F and C cannot be trusted it has A alone, and a `DataWarning` says why.

        Parameters
        ----------
        row : int
            The row's number, from 1.

        Returns
        -------
        LifeCycle
            With the study's names for its stages.
        """
        return self._life_cycle(self._position(row))

    def environment(self, row: int) -> Environment:
        """Gather the years of a row's population.

        They are the matrices of single years, in this selection, with the row's study, species,
        population, treatment, sex, step and stages. Two that start in one year are refused.

        Parameters
        ----------
        row : int
            The number, from 1, of any of the population's matrices, even its mean.

        Returns
        -------
        Environment
            The years in order, equally likely and independent.
        """
        years = selection.years_of(self._records, self._position(row))
        return Environment(list(map(self._life_cycle, years)))

    def heterogeneity(self) -> Heterogeneity:
        """Ask what treating individuals as alike would do, across the species here.

        Returns
        -------
        Heterogeneity
            The filters, each species' result, and their summaries.
        """
        return self._heterogeneity

    @cached_property
    def _heterogeneity(self) -> Heterogeneity:
        whole = None if self._whole is self else self._whole._records
        return Heterogeneity(self._records, self._analysis, whole)

    @cached_property
    def _analysis(self) -> pd.DataFrame:
        if "_analysis" in vars(self._whole):
            return self._whole._analysis.loc[self.metadata.index]
        return analysis.analyse(self._records)

    def _position(self, row: int) -> int:
        if checks.whole("row", row) not in self.metadata.index:
            raise ValueError(
                f"there is no row {row} here: the rows are {listed(self.metadata.index)}"
            )
        return int(self.metadata.index.get_loc(row))

    def _life_cycle(self, position: int) -> LifeCycle:
        analysed = analysis.analyse(self._records.take(np.array([position]))).iloc[0]
        parts, labels, _ = self._records.entries[position]
        stages = list(labels)
        if "" in stages or len(set(stages)) < len(stages):
            stages = [f"{i} {label}".strip() for i, label in enumerate(labels, 1)]
        if analysed["split"]:
            return LifeCycle(parts[1], parts[2] + parts[3], stages=stages)
        why = f"is flagged {listed(flag for flag in _NO_SPLIT if analysed[flag])}"
        if np.isnan(analysed["lambda"]):
            raise UndeterminedError(f"row {analysed.name} has no usable matrix: it {why}")
        sentence = (
            f"Row {analysed.name} {why}, so its life cycle has A alone, with no births apart."
        )
        warnings.warn(sentence, DataWarning, stacklevel=3)
        return LifeCycle.from_matrix(parts[0], stages=stages)
