"""Find a finished run, and make sure that today's code would not change it."""

from collections.abc import Iterable
from json import JSONDecodeError
from pathlib import Path
from typing import Any

from varipop.compendium.build import configuration, provenance, upgrade
from varipop.compendium.publish.plan import ReportPlan
from varipop.compendium.settings import Settings


class UnfinishedError(ValueError):
    pass


def find(root: Path, folder: Path | None = None) -> ReportPlan:
    """Return the plan of the run in `folder`, by default the configuration's.

    Its settings are those that its provenance records, so `--config` need not be repeated.
    """
    if folder is None:
        config = configuration.read(root)
        folder = Path(root, config.get("output") or Settings.output, str(config.get("scale")))
    try:
        record = provenance.read(folder / "provenance.json")
    except (OSError, JSONDecodeError):
        others = [str(path.parent) for path in sorted(folder.parent.glob("*/provenance.json"))]
        others = [other for other in others if other != str(folder)]
        hint = f", or name one that has: {', '.join(others)}" if others else ""
        raise UnfinishedError(f"{folder} has no finished run. Run the workflow{hint}.") from None
    folder = folder.resolve()
    if folder.name != record["scale"]:
        raise UnfinishedError(f"{folder} has been renamed: it was called {record['scale']}.")
    return ReportPlan.of(provenance.settings_of(record, root, folder))


def overrides(settings: Settings) -> dict[str, Any]:
    """Return the configuration that repeats a run."""
    keys = ("scale", "seed", "replicates", "papers", "parameters")
    return {"version": upgrade.VERSION} | {key: getattr(settings, key) for key in keys}


def require(files: Iterable[Path]) -> None:
    """Raise `UnfinishedError` unless all these results and stamps exist."""
    cure = "Run the workflow again, with the same settings."
    missing = [file for file in files if not file.is_file()]
    if stale := [file.parent.name for file in missing if file.parents[1].name == ".stamps"]:
        raise UnfinishedError(
            f"These results are unfinished, or older than their code or settings: "
            f"{', '.join(stale)}. {cure}"
        )
    if missing:
        more = f", and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise UnfinishedError(f"{missing[0]} is missing{more}. {cure}")
