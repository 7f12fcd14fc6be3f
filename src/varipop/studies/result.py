"""What every study returns."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from varipop import __version__
from varipop._core.errors import InputError
from varipop._core.files import atomic, expanded, write_text
from varipop.readers import saved
from varipop.reports import html, reading, saving
from varipop.reports.notices import Level
from varipop.reports.report import Report, runs_of, to_jsonable

__all__ = ["FORMAT", "Result"]

FORMAT = 1  # of the JSON summary


class Result(Mapping[str, Any]):
    """A study's findings by their keys in the JSON summary, with its fit and its report.

    `result["beta"]` is a finding as it was computed: matrices are arrays, and NaN and infinity are
    kept. Studies make these; the constructor is not for users.

    Attributes
    ----------
    fit : PopulationModel, CensusFit, CaptureFit, CountFit, GrowthFit, TransitionFit or None
        The fitted model, from which more can be asked.
    """

    def __init__(self, report: Report, fit: Any = None) -> None:
        self._report, self.fit = report, fit

    def __getitem__(self, key: str) -> Any:
        findings = self._report.values
        return findings[key] if key in findings else to_jsonable(self._contents()[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self._contents())

    def __len__(self) -> int:
        return len(self._contents())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self.summary() == other.summary()

    def __hash__(self) -> int:
        return hash(self._report.study)

    @property
    def intervals(self) -> dict[str, Any]:
        """The 95% intervals, as (low, high), by the key of the finding."""
        return dict(self._report.intervals)

    @property
    def warnings(self) -> list[str]:
        """What to know before relying on the findings."""
        return list(self._report.warnings)

    def summary(self) -> dict[str, Any]:
        """Gather everything in JSON's own types.

        Returns
        -------
        dict
            The same keys as this mapping, with None for what is not finite.
        """
        return dict(to_jsonable(self._contents()))

    def methods(self) -> str:
        """Say exactly what was done, as a paper's methods would.

        Returns
        -------
        str
            One paragraph and, after a blank line, the works that it cites.
        """
        return "\n".join([self._report.methods, "", *self._report.references]).strip()

    def to_json(self) -> str:
        """Write the summary.

        Returns
        -------
        str
            One object of strict JSON.
        """
        return json.dumps(self.summary(), indent=2, allow_nan=False)

    def to_html(self) -> str:
        """Write the report.

        Returns
        -------
        str
            One page that needs no other file and no network.
        """
        return html.page(self._report)

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> Path:
        """Write report.html and summary.json, replacing any that varipop wrote.

        Both are made to be shared, so they name a file without its folders if its path is absolute.

        Parameters
        ----------
        folder : path
            Where to write them. It is made if need be.
        force : bool
            Also replace files of those names that varipop did not write.

        Returns
        -------
        Path
            The report's path.

        Raises
        ------
        InputError
            If such a file is in the way. Nothing is written then.
        """
        folder = expanded(folder)
        saving.check_folder(folder, force=force)
        page = self.to_html()
        summary = self.summary() | {"command": self._report.shareable_command}
        write_text(folder / saving.PAGE, page)
        with (
            atomic(folder / saving.SUMMARY) as scratch,
            scratch.open("w", encoding="utf-8", newline="") as file,
        ):
            json.dump(summary, file, indent=2, allow_nan=False)  # in pieces, which spares memory
            file.write("\n")
        return folder / saving.PAGE

    def save_reading(self, path: str | os.PathLike[str], *, force: bool = False) -> Path:
        """Write how the data were read, as YAML that you may edit and give as `reading`.

        Parameters
        ----------
        path : path
            Where to write it. An earlier reading there is replaced.
        force : bool
            Also replace a file that varipop did not write.

        Returns
        -------
        Path
            The file's path.

        Raises
        ------
        InputError
            If such a file is in the way, or if the study is of a database, which has no reading.
        """
        if not self._report.reading:
            raise InputError("the result", "a database has no reading", "Keep its command instead")
        path = expanded(path)
        saving.check_reading(path, force=force)
        write_text(path, saved.as_text(self._report.reading))
        return path

    def show(self, *parts: str) -> None:
        """Show the report in a notebook.

        Parameters
        ----------
        *parts : str
            Show only these. Every report has "reading", "answer", "checks", "assumptions", "data"
            and "methods"; the manual's page on each study lists its own.
        """
        from IPython.display import display

        display({"text/html": html.fragment(self._report, parts), "text/plain": ""}, raw=True)

    def _contents(self) -> dict[str, Any]:
        report = self._report
        left_out = [
            {"source": source, "why": why, "count": rows.size, "rows": runs_of(rows)}
            for (source, why), rows in report.left_out.items()
        ]
        notices = [
            {
                "code": message.code,
                "level": message.level,
                "text": message.text,
                "doubt": bool(message.doubt),
            }
            for message in report.messages
            if message.level in (Level.WARNING, Level.NOTE, Level.ASSUMPTION)
        ]
        parts = ("intervals", "warnings", "assumptions", "sources", "columns", "notes", "options")
        return (
            {
                "format": FORMAT,
                "study": report.study,
                "varipop": __version__,
                "answer": report.answer,
            }
            | report.values
            | {part: getattr(report, part) for part in parts}
            | {"notices": notices, "reading": reading.summary(report), "command": report.command}
            | {"checks": [check._asdict() for check in report.checks], "left_out": left_out}
            | {"methods": report.methods, "references": report.references}
        )

    def _repr_html_(self) -> str:
        return html.fragment(self._report, ())

    def __repr__(self) -> str:
        return f"<{self._report.study} study: {' '.join(self._report.answer[:1])}>"
