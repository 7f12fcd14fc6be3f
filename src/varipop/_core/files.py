"""Write results so that an interrupted job leaves nothing that looks finished."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

import filelock

SCRATCH = ".unfinished."


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f"{SCRATCH}{os.getpid()}.{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")  # the same bytes on Windows


@contextmanager
def stamped(stamp: Path) -> Iterator[None]:
    """Withdraw a job's earlier stamps, and write this one only if the block succeeds."""
    stamp.parent.mkdir(parents=True, exist_ok=True)
    # The job of a killed run may still be writing the same files: wait for it.
    with filelock.FileLock(f"{stamp.parent}.lock"):
        for old in stamp.parent.iterdir():
            old.unlink()
        yield
        stamp.touch()


def checksum(path: Path) -> str:
    """Return a file's SHA-256, as `sha256sum` prints it."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def expanded(path: str | os.PathLike[str]) -> Path:
    """Put the home folder in place of a leading ~, as a shell would."""
    return Path(os.path.expanduser(path))  # noqa: PTH111  (Path's own fails on ~$book.xlsx)


def base_name(path: str) -> str:
    """Return a file's name without its folders, whichever system wrote the path."""
    return PureWindowsPath(path).name  # it knows both kinds of slash


def shareable(path: str | os.PathLike[str]) -> str:
    """Name a file in what others may read: an absolute path would give away its owner's folders."""
    text = os.fspath(path)
    return base_name(text) if PureWindowsPath(text).root else text


def is_whole_parquet(path: Path) -> bool:
    """Say whether `path` exists and ends with Parquet's closing mark."""
    try:
        with path.open("rb") as file:
            size = file.seek(-4, os.SEEK_END)
            return size > 0 and file.read() == b"PAR1"
    except OSError:
        return False
