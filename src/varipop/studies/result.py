"""What every study returns."""

import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from varipop import __version__
from varipop._core.files import write_text
from varipop.studies._report.draft import Draft, runs_of, strict

__all__ = ["FORMAT", "Result"]

FORMAT = 1  # of the JSON summary


class Result:
    """A study's findings: `result["beta"]` is one of them, by its key in the JSON summary.

    Studies make these; the constructor is not for users.
    """

    def __init__(self, draft: Draft) -> None:
        self._draft = draft

    def __getitem__(self, key: str) -> Any:
        """Return a finding as computed: matrices are arrays, and NaN and infinity are kept."""
        values = self._draft.values
        return values[key] if key in values else self.summary()[key]

    @property
    def intervals(self) -> dict[str, Any]:
        """The 95% intervals, as (low, high), by the key of the finding."""
        return dict(self._draft.intervals)

    @property
    def warnings(self) -> list[str]:
        return list(self._draft.warnings)

    def summary(self) -> dict[str, Any]:
        """Return everything in JSON's own types, with None for what is not finite."""
        draft = self._draft
        left_out = [
            {"source": source, "why": why, "count": rows.size, "rows": runs_of(rows)}
            for (source, why), rows in draft.left_out.items()
        ]
        whole: dict[str, Any] = strict(
            {"format": FORMAT, "study": draft.study, "varipop": __version__}
            | {"answer": draft.answer}
            | draft.values
            | {
                "intervals": draft.intervals,
                "warnings": draft.warnings,
                "checks": [asdict(check) for check in draft.checks],
                "assumptions": draft.assumptions,
                "sources": draft.sources,
                "columns": draft.columns,
                "notes": draft.notes,
                "left_out": left_out,
                "options": draft.options,
            }
        )
        return whole

    def to_json(self) -> str:
        return json.dumps(self.summary(), indent=2, allow_nan=False)

    def to_html(self) -> str:
        """Return the report: one page that needs no other file and no network."""
        from varipop.studies._report import html

        return html.page(self._draft)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write report.html and summary.json in `folder`, and return the report's path."""
        report, page, summary = Path(folder, "report.html"), self.to_html(), self.to_json()
        write_text(report, page)
        write_text(report.with_name("summary.json"), summary + "\n")
        return report

    def show(self, *parts: str) -> None:
        """Show the report in a notebook, or only the `parts` named, of those that it has.

        Every report has "answer", "checks", "assumptions" and "data"; a study's page lists its own.
        """
        from IPython.display import display

        from varipop.studies._report import html

        display({"text/html": html.fragment(self._draft, parts), "text/plain": ""}, raw=True)

    def _repr_html_(self) -> str:
        from varipop.studies._report import html

        return html.fragment(self._draft, ())

    def __repr__(self) -> str:
        return f"<{self._draft.study} study: {' '.join(self._draft.answer[:1])}>"
