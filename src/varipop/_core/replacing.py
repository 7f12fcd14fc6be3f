"""Replace no file but those that varipop wrote, unless the user says so."""

from collections.abc import Callable, Iterable
from pathlib import Path

from varipop._core.errors import InputError
from varipop._core.words import printable

_MARK = ".varipop"  # an empty file, in a folder whose contents varipop may renew
_NOT_OURS = "it is already there, and varipop did not write it"


def check(path: Path, is_ours: Callable[[Path], bool], *, force: bool) -> None:
    """Raise `InputError` unless `path` may be written.

    It may if it is absent or empty, if `is_ours` knows it by its content, or with `force`. A
    folder or a device is never replaced.
    """
    name = printable(str(path))
    try:
        if not (path.exists() or path.is_symlink()):
            return
        if not path.is_file():
            raise InputError(name, "it is not an ordinary file", "Give another name")
        if not (force or path.stat().st_size == 0 or is_ours(path)):
            cure = "Write somewhere else, or replace it with `force=True`"
            raise InputError(name, _NOT_OURS, cure)
    except OSError as error:
        cause = f"it cannot be looked at ({error.strerror})"
        raise InputError(name, cause, "Write somewhere else") from None


def claim(folder: Path, patterns: Iterable[str], cure: str) -> None:
    """Mark `folder` as one in which varipop may write, and renew, whatever matches `patterns`.

    Raises `InputError` if the folder is not yet marked, and something in it already matches.
    """
    mark = folder / _MARK
    if mark.exists():
        return
    in_the_way = [path for pattern in patterns for path in sorted(folder.glob(pattern))]
    if in_the_way:
        raise InputError(printable(str(in_the_way[0])), _NOT_OURS, cure)
    folder.mkdir(parents=True, exist_ok=True)
    mark.touch()


def beginning(path: Path, size: int = 100_000) -> str:
    """Return the first text of a file, by which varipop's own can be known."""
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.read(size)
