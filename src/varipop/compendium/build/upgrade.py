"""Write a configuration of version 1 as one of version 2 that asks for the same models.

In version 2 a parameter changes only itself. In version 1, some also changed the defaults of
others, so the upgrade writes those values out.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

VERSION = 2


@dataclass(frozen=True)
class Implication:
    """In version 1, setting any of the `switches` without `unless` also set the `values`."""

    switches: frozenset[str]
    unless: str
    values: dict[str, Any]


IMPLICATIONS = {
    "vandepol2010": Implication(
        switches=frozenset(
            {
                "halve_fecundity",
                "move_before_breeding",
                "recruit_at_three",
                "swap_intercepts",
                "uncentred_floods",
                "vacancies_from_deaths",
                "intercept_is_log_mean",
                "ragworm_noise_is_variance",
            }
        ),
        unless="exchange_rows",
        values={
            "exchange_rows": False,
            "halve_fecundity": False,
            "recruit_at_three": False,
            "swap_intercepts": True,
            "uncentred_floods": True,
        },
    ),
    "freckleton2011": Implication(
        switches=frozenset({"equilibrium"}),
        unless="table_factor",
        values={"table_factor": 1.0, "nelder_mead": False},
    ),
}


def upgrade(
    config: Mapping[str, Any], files: Sequence[Mapping[str, Any]] | None = None
) -> dict[str, Any]:
    """Return `config` in version 2. A file that states no version is of version 1.

    If `config` was merged from several sources, `files` holds what each of its files said. Only
    a parameter from a file of version 1 implies others: one from `--config` never does.
    """
    files = [config] if files is None else files
    old_files = [file for file in files if file.get("version", 1) == 1]
    upgraded = dict(config)
    if upgraded.get("version", 1) == 1:
        upgraded["version"] = VERSION
    for key, implication in IMPLICATIONS.items():
        parameters = _parameters(upgraded, key)
        switched = any(implication.switches & _parameters(file, key).keys() for file in old_files)
        if switched and parameters and implication.unless not in parameters:
            written_out = {key: implication.values | parameters}
            upgraded["parameters"] = {**upgraded["parameters"], **written_out}
    return upgraded


def notice(config: Mapping[str, Any], upgraded: Mapping[str, Any]) -> str:
    """Say which values the upgrade added, or nothing if it added none."""
    sentences = []
    for key in IMPLICATIONS:
        stated = _parameters(config, key)
        added = [
            f"{name}: {str(value).lower()}"
            for name, value in _parameters(upgraded, key).items()
            if name not in stated
        ]
        if added:
            sentences.append(
                f"A configuration file of version 1 sets parameters of {key}, so it also means "
                f"{{{', '.join(added)}}}. To set only what it names, add `version: {VERSION}`."
            )
    return "\n".join(sentences)


def _parameters(config: Mapping[str, Any], key: str) -> dict[str, Any]:
    """Return what is set for one paper. Anything malformed is left for the schema to name."""
    papers = config.get("parameters")
    values = papers.get(key) if isinstance(papers, Mapping) else None
    return dict(values) if isinstance(values, Mapping) else {}
