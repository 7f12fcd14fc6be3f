"""Check a configuration against its schema and the papers, and name whatever is wrong."""

import difflib
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from varipop._core.errors import OptionError, PlainError
from varipop._core.files import expanded
from varipop._core.options.database import Study
from varipop.compendium import catalogue
from varipop.compendium.build.upgrade import upgrade
from varipop.compendium.settings import Settings


class ConfigurationError(PlainError):
    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"Bad configuration, at `{key}`: {problem}")


def find_root() -> Path:
    """Return the compendium's top folder: the working directory or the nearest above it."""
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / "workflow" / "config.schema.yaml").is_file():
            return folder
    raise FileNotFoundError(f"{Path.cwd()} is not inside the compendium: no workflow/ above it")


def read(root: Path) -> dict[str, Any]:
    """Return the compendium's own configuration, in the present version."""
    return upgrade(catalogue.read_yaml(root / "workflow" / "config.yaml"))


def check(config: Mapping[str, Any], root: Path, folders: Sequence[Path] = ()) -> Settings:
    """Return the settings that `config` asks for, or raise `ConfigurationError`.

    Relative paths start at `root`. If `folders` are given, inputs are sought in each of them
    instead, and the output goes under the first.
    """
    folders = folders or [root]
    config = upgrade(config)
    schema = catalogue.read_yaml(root / "workflow" / "config.schema.yaml")
    # A heading with nothing under it reads as None, and means the default.
    fields = {k: v for k, v in config.items() if v is not None or k not in schema["properties"]}
    if "examples" in fields:  # Snakemake's --config takes False for a switch, and false for text
        fields["examples"] = like(True, fields["examples"], "examples")
    _check_schema(fields, schema)
    for name in ("version", "studies", "examples"):  # studies have plans of their own
        fields.pop(name, None)
    fields["papers"] = fields.get("papers") or catalogue.keys()
    for section in ("papers", "parameters"):
        check_names(section, fields.get(section, ()), catalogue.keys())
    fields["parameters"] = {
        key: _parameters(key, values) for key, values in fields.get("parameters", {}).items()
    }
    check_names("inputs", fields.get("inputs", ()), [*catalogue.keys(), catalogue.BACKTESTS])
    fields["inputs"] = {
        key: _inputs(key, files, folders) for key, files in fields.get("inputs", {}).items()
    }
    fields["output"] = str(folders[0] / fields.get("output", Settings.output))
    for name in ("seed", "replicates"):  # JSON Schema counts 2.0 as an integer
        if name in fields:
            fields[name] = int(fields[name])
    fields["database"] = _database(fields.get("database"))
    settings = Settings(**fields, root=str(root))
    database = settings.database_with(lambda path, key: locate(path, folders, f"database.{key}"))
    return replace(settings, database=database)


def _inputs(key: str, files: Mapping[str, str], folders: Sequence[Path]) -> dict[str, str]:
    known = catalogue.FIELD_DATA if key == catalogue.BACKTESTS else catalogue.paper(key).inputs
    check_names(f"inputs.{key}", files, known)
    if ("gpdd_data" in files) != ("gpdd_main" in files):
        raise ConfigurationError(f"inputs.{key}", "the GPDD needs both gpdd_data and gpdd_main.")
    return {name: locate(path, folders, f"inputs.{key}.{name}") for name, path in files.items()}


def _database(named: Any) -> dict[str, Any]:
    """Write every form of the key as a list of files, with any options beside it."""
    if not named or str(named).lower() in ("false", "none", "null"):
        return {}
    options = dict(named) if isinstance(named, Mapping) else {"file": named}
    file = options.pop("file")
    try:
        Study(**options)
    except OptionError as error:
        raise ConfigurationError(
            f"database.{error.where}", f"{error.cause}. {error.cure}."
        ) from None
    return {"file": [file] if isinstance(file, str) else file} | options


def locate(path: str, folders: Sequence[Path], where: str) -> str:
    """Return the first file of this name in `folders`."""
    if path.startswith("~"):
        path = str(expanded(path))
    for folder in folders:
        if (folder / path).is_file():
            return path if folder == Path() else str(folder / path)
    if any((folder / path).is_dir() for folder in folders):
        raise ConfigurationError(where, f"{path} is a folder. Name a file in it")
    sought = " or ".join(dict.fromkeys(str(folder.absolute()) for folder in folders))
    there = "" if Path(path).is_absolute() else f" in {sought}"
    raise ConfigurationError(where, f"there is no file {path}{there}")


def _check_schema(config: Mapping[str, Any], schema: Mapping[str, Any]) -> None:
    import jsonschema  # slow, and a job has no use for it

    error = jsonschema.exceptions.best_match(
        jsonschema.Draft202012Validator(schema).iter_errors(config)
    )
    if error is None:
        return
    where = ".".join(str(part) for part in error.absolute_path)
    if error.validator == "additionalProperties":
        check_names(where, error.instance, error.schema["properties"])
    hint = error.schema.get("description", "")
    raise ConfigurationError(where or "the top level", f"{error.message}. {hint}".strip())


def check_names(where: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            near = difflib.get_close_matches(str(name), known, 1)
            guess = f" Did you mean `{near[0]}`?" if near else ""
            raise ConfigurationError(
                f"{where}.{name}".lstrip("."),
                f"no such name.{guess} Known here: {', '.join(known) or 'none'}.",
            )


def _parameters(key: str, values: Mapping[str, Any]) -> dict[str, Any]:
    stated = catalogue.paper(key).parameters
    check_names(f"parameters.{key}", values, stated)
    return {n: like(stated[n], value, f"parameters.{key}.{n}") for n, value in values.items()}


def like(stated: object, value: object, where: str) -> object:
    """Give `value` the type of the paper's own. `--config` hands nested values over as text."""
    text = str(value).lower()
    if isinstance(stated, bool):
        if text not in ("true", "false"):
            raise ConfigurationError(where, f"{value!r} is not true or false")
        return text == "true"
    if isinstance(stated, str):
        return str(value)
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ConfigurationError(where, f"{value!r} is not a number")
    if isinstance(stated, int) and not number.is_integer():
        raise ConfigurationError(where, f"{value!r} is not a whole number")
    return int(number) if isinstance(stated, int) else number
