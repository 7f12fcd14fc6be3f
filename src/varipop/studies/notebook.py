"""What a study's notebook needs in order to run both in the workflow and by hand.

Jupyter starts in the notebook's own folder. So a relative path is sought there and in each folder
above, and the output starts from the folder in which the data were found.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from varipop._core.errors import InputError, OptionError
from varipop._core.files import expanded
from varipop._core.options.studies import with_paths
from varipop.studies.result import Result

__all__ = ["locate", "output_folder", "run", "save"]

Files = str | Sequence[str]


def run(study: Callable[..., Result], file: Files, options: Mapping[str, Any] | None) -> Result:
    """Run a study, and `locate` every file that is named.

    Parameters
    ----------
    study : callable
        Such as `varipop.studies.census.study`.
    file : str or list of str
        The data.
    options : dict or None
        The study's keywords.

    Returns
    -------
    Result
        The findings and the report.
    """
    if not isinstance(options, Mapping | None):
        raise OptionError("options", "it is not a dictionary", 'Write it as {"name": value}')
    kind = study.__module__.rpartition(".")[2]
    data, located = with_paths(kind, file, options or {}, locate)
    return study(data, **located)


def save(result: Result, file: Files, output: str | None) -> None:
    """Write the report in `output_folder`, and say where that is.

    Parameters
    ----------
    result : Result
        What `run` returned.
    file : str or list of str
        The data.
    output : str or None
        The folder. With None, nothing is written.
    """
    if not output:
        return
    folder = output_folder(file, output)
    try:
        result.save(folder)
    except InputError as error:
        raise InputError(error.where, error.cause, "Move it, or choose another `output`") from None
    except OSError as error:
        cause = f"the report could not be written ({error.strerror})"
        raise InputError(str(folder), cause, "Choose another `output`") from None
    print(f"report.html and summary.json were saved in {folder}")


def locate(file: str) -> Path:
    """Find a file from here or from a folder above.

    Parameters
    ----------
    file : str
        Its path. A leading ~ stands for your home folder.

    Returns
    -------
    Path
        The nearest such file, or else the path as it was given.
    """
    path = expanded(file)
    start = _folder_holding(path)
    return path if start is None or start == Path.cwd() else start / path


def output_folder(file: Files, output: str) -> Path:
    """Find where the output goes.

    Parameters
    ----------
    file : str or list of str
        The data.
    output : str
        A folder. If it is relative, it starts where the path of the data does. If that is absolute,
        it starts at the compendium's top folder.

    Returns
    -------
    Path
        The folder, as an absolute path.
    """
    first = file[0] if isinstance(file, list | tuple) and file else file
    start = _folder_holding(expanded(first)) if isinstance(first, str | Path) else None
    return (start or _folder_holding(Path("Snakefile")) or Path.cwd()) / expanded(output)


def _folder_holding(path: Path) -> Path | None:
    """Return the nearest folder from which a relative path leads to a file, or else to a folder."""
    folders = [] if path.is_absolute() else [Path.cwd(), *Path.cwd().parents]
    holding = [folder for folder in folders if (folder / path).is_file()]
    holding += [folder for folder in folders if (folder / path).is_dir()]
    return holding[0] if holding else None
