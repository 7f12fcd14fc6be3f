"""The names of a report's files, and how varipop knows its own when it would replace them."""

import re
from pathlib import Path

from varipop._core import replacing
from varipop.readers import saved

PAGE = "report.html"
SUMMARY = "summary.json"

_SUMMARY_OPENS = re.compile(r'\s*\{\s*"format": *\d+,\s*"study": *"\w+",\s*"varipop": *"')


def check_folder(folder: Path, *, force: bool) -> None:
    """Raise `InputError` if saving a report in `folder` would replace someone else's file."""
    replacing.check(folder / PAGE, _is_page, force=force)
    replacing.check(folder / SUMMARY, _is_summary, force=force)


def check_reading(path: Path, *, force: bool) -> None:
    """Likewise for saving a reading."""
    replacing.check(path, saved.is_reading, force=force)


def _is_page(path: Path) -> bool:
    return '<body class="varipop-page">' in replacing.beginning(path)


def _is_summary(path: Path) -> bool:
    return bool(_SUMMARY_OPENS.match(replacing.beginning(path)))
