"""Lay out the compendium in a folder, for those who installed the package and have no checkout."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from varipop._core.sources import PACKAGE

# pyproject.toml packs the same parts into the wheel, as BUNDLE.
PARTS = (
    "Snakefile", "profiles", "workflow", "notebooks", "data", "docs", "requirements.lock",
    "environment.yml", "CHANGELOG.md", "CITATION.cff", "LICENSE",
)  # fmt: skip
BUNDLE = PACKAGE / "_bundle"


class Layout(NamedTuple):
    written: list[Path]
    kept: list[Path]  # were there already, and are untouched


def lay_out(folder: Path) -> Layout:
    """Copy into `folder` all that `snakemake` needs, and never overwrite a file.

    Raises `NotADirectoryError`, before writing anything, if a file stands where a folder must go.
    """
    source = origin()
    names = files_under(source, PARTS)
    for parent in sorted({parent for name in names for parent in (folder / name).parents}):
        if not parent.is_dir() and (parent.exists() or parent.is_symlink()):
            raise NotADirectoryError(
                f"{parent} is in the way: the compendium needs a folder there. "
                "Move it, or choose another folder."
            )
    layout = Layout([], [])
    for name in names:
        created = _create(folder / name, (source / name).read_bytes())
        (layout.written if created else layout.kept).append(folder / name)
    return layout


def files_under(root: Path, parts: Iterable[str]) -> list[Path]:
    """List the files of `parts`, relative to `root`, without caches and other hidden files."""
    files = []
    for part in parts:
        for path in (root / part, *(root / part).rglob("*")):
            below = path.relative_to(root / part).parts
            if path.is_file() and not any(n.startswith(".") or n == "__pycache__" for n in below):
                files.append(path.relative_to(root))
    return sorted(files)


def origin() -> Path:
    """Return the wheel's copy of the compendium, or else the checkout that we run from."""
    for folder in (BUNDLE, PACKAGE.parents[1]):
        if (folder / "workflow" / "config.schema.yaml").is_file():
            return folder
    raise FileNotFoundError(f"The installation in {PACKAGE} lacks its workflow. Reinstall varipop.")


def _create(path: Path, content: bytes) -> bool:
    """Write a new file, or return False if something has its name."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()  # a second try would keep half a file for ever
        raise
    return True
