"""Read a study's data: by the reading that was given, or else by one that is worked out."""

from typing import Any, TypeVar

from varipop._core.files import shareable
from varipop._core.options.command import command
from varipop._core.options.reading import Reading
from varipop._core.options.studies import with_paths
from varipop.readers import saved
from varipop.readers.execute.opening import Data
from varipop.readers.log import ReadLog
from varipop.readers.propose.search import Outcome, Rules, carried_out, settle

R = TypeVar("R", bound=Reading)
T = TypeVar("T")


def read(study: str, rules: Rules[Any, T], data: Data, options: R) -> Outcome[R, T]:
    """Return the records, and the options with the whole reading filled in.

    The log also gets the reading as it would be saved, and the command that repeats it.
    """
    keys = saved.keys_of(rules.options)
    options = saved.applied(study, [key for key in keys if key in options.declared()], options)
    outcome = (
        carried_out(rules, data, options) if options.no_guessing else settle(rules, data, options)
    )
    log, settled = outcome.log, outcome.reading
    log.reading = saved.as_mapping(study, keys, settled, log.unused_columns)
    stated = {name: value for name, value in vars(settled).items() if name not in keys}
    stated |= log.reading | {"reading": None, "unused": None, "no_guessing": True}
    if "fertility" in keys:  # it may name files, which a saved reading does not
        stated["fertility"] = vars(settled)["fertility"]
    record_command(log, study, data.source, stated)
    return outcome


def record_command(log: ReadLog, study: str, source: Any, options: dict[str, Any]) -> None:
    log.command = command(study, source, options)
    if options.get("output") is not None:  # a path, though not one that is read
        options = options | {"output": shareable(options["output"])}
    log.shareable_command = command(study, *with_paths(study, source, options, shareable))
