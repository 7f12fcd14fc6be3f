"""Account for the columns that were given no role, and warn of any that may matter."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from varipop._core.options import Options
from varipop._core.words import listed, quoted
from varipop.readers import names, wide
from varipop.readers.opening import columns_in_where
from varipop.readers.table import Table

_STATES = ("stage", "age", "size", "state", "count")


class Suspect(NamedTuple):
    """A kind of column that would change the answer if it were what it looks like."""

    roles: tuple[str, ...]  # once the user has given one of these options, it is not a suspect
    looks_like: Callable[[str], bool]
    holding: str
    cure: str
    grave: bool = False


def named_like(words: Collection[str]) -> Callable[[str], bool]:
    return lambda column: names.hints(column, words)


def account(table: Table, options: Options, roles: Collection[str], *suspects: Suspect) -> None:
    """List the unused columns, and state which column has each of the `roles`, or that none has."""
    log = table.log
    used = {column for columns in log.columns.values() for column in columns}
    chosen = columns_in_where(table)
    used |= chosen | ({wide.ROW} if wide.TIME in used else set())
    log.unused_columns = [
        column
        for column in table.columns
        if column not in used and not (column.startswith("column ") and table.blank(column).all())
    ]
    filled = [column for column in log.unused_columns if table.sample(column)]
    varied = [c for c in filled if len(table.sample(c)) > 1 or table.blank(c).any()]
    keys = [*log.columns.get("id", []), *log.columns.get("site", [])]
    _warn_of_species(table, [column for column in (*filled, *keys) if column not in chosen])
    _warn_of_other_times(table, {c for role in _STATES for c in log.columns.get(role, [])}, filled)
    open_to_doubt: set[str] = set()
    for suspect in suspects:
        settled = any(getattr(options, role) is not None for role in suspect.roles)
        if not settled and (columns := list(filter(suspect.looks_like, varied))):
            shown = listed(map(quoted, columns), 4)
            warning = f"{shown} went unused, but may hold {suspect.holding}. {suspect.cure}."
            if suspect.grave:
                log.doubt(f"the unused {quoted(columns[0])} may hold {suspect.holding}", warning)
            log.warn(warning)
            open_to_doubt.update(suspect.roles)
    for role in roles:
        if role in log.columns:
            log.stated.setdefault(role, log.columns[role])
        elif filled and role not in open_to_doubt and table.lacks("none"):
            log.stated.setdefault(role, "none")


def _warn_of_species(table: Table, columns: list[str]) -> None:
    for column in filter(named_like(names.SPECIES_WORDS), columns):
        if len(species := table.labels(column)[0].names) > 1:
            table.log.doubt(
                f"{len(species):,} species were pooled",
                f"{quoted(column)} holds {listed(map(quoted, species), 3)}, which were pooled as "
                f"one population. For one of them, give `where={f'{column}={species[0]}'!r}`.",
            )
            return


def _warn_of_other_times(table: Table, used: set[str], unused: list[str]) -> None:
    for series in wide.time_columns(table).values():
        own = [column for column in series.values() if column in used]
        if own and (others := [column for column in series.values() if column in unused]):
            table.log.warn(
                f"{listed(map(quoted, others), 4)} went unused, but may hold {quoted(own[0])} at "
                "other times. To read a column for each census, name just the first of them."
            )
