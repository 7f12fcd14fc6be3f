"""The report as HTML. Jinja escapes every text; figures and CSV files travel inside the page."""

import base64
import io
import re
import warnings
from collections.abc import Sequence
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup, escape

from varipop import __version__
from varipop._core import words
from varipop.readers import saved
from varipop.reports import reading
from varipop.reports.report import Drawing, Report, Tabulated, written_rows

_MAX_ROWS, _MAX_COLUMNS = 60, 30  # shown; the CSV file has them all
_FORMATS = ("svg", "png", "pdf")  # the first is shown, and a whole page offers the others
_MEDIA = {"svg": "image/svg+xml", "png": "image/png", "pdf": "application/pdf"}
# No dates, so that the same study gives the same page.
_METADATA: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None},
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
_WIDTH = 4.4  # inches; narrow, so that a figure's words can be read on a phone


def page(report: Report) -> str:
    return _render(report, (), whole=True)


def fragment(report: Report, parts: Sequence[str]) -> str:
    return _render(report, parts, whole=False)


def spreadsheet(frame: pd.DataFrame) -> str:
    """Write CSV in which no label can be taken for a formula."""

    def inert(cell: object) -> object:
        risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if risky else cell

    safe = frame.rename(columns=inert)
    for j, kind in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(j, list(map(inert, frame.iloc[:, j].tolist())))
    return str(safe.to_csv(index=False, lineterminator="\n"))


def _render(report: Report, parts: Sequence[str], *, whole: bool) -> str:
    return _template().render(
        report=report,
        whole=whole,
        wanted=lambda part: not parts or part in parts,
        headings=not parts,
        version=__version__,
        reading=reading.lines(report),
        tally=reading.tally(report),
        saved=saved.as_text(report.reading) if report.reading else "",
    )


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["drawing"] = lambda block: isinstance(block, Drawing)
    environment.filters |= {
        "images": lambda block, whole: _images(block, _FORMATS if whole else ("svg",)),
        "prose": _prose,
        "laid_out": _laid_out,
        "rows": written_rows,
        "as_file": lambda text: _address("application/yaml", text.encode()),
        "file_name": lambda source: Path(source).name,
    }
    return environment.get_template("report.html")


def _prose(text: str) -> Markup:
    """Escape a sentence, and set its options apart so that no line breaks inside one."""
    option = r"(?<=[ (])(--[a-z][a-z-]+)|`([^`]+)`"
    return Markup(re.sub(option, r"<code>\1\2</code>", str(escape(text))))


def _laid_out(block: Tabulated) -> dict[str, Any]:
    def cell(value: Any) -> str:
        if value is None or value is pd.NA or value != value:
            return "–"
        if isinstance(value, Integral) or not isinstance(value, Real):
            return str(value)
        return words.number(float(value), block.digits)

    shown = block.frame.iloc[:_MAX_ROWS, :_MAX_COLUMNS]
    return {
        "header": [str(name) for name in shown.columns],
        "numeric": [pd.api.types.is_numeric_dtype(kind) for kind in shown.dtypes],
        "rows": [list(map(cell, row)) for row in shown.itertuples(index=False, name=None)],
        "cut": shown.shape != block.frame.shape,
        "csv": _address("text/csv", spreadsheet(block.frame).encode("utf-8-sig")),
    }


def _images(block: Drawing, formats: Sequence[str]) -> dict[str, str]:
    missing = [name for name in formats if name not in block.images]
    if not missing:
        return block.images
    import matplotlib as mpl
    from matplotlib.figure import Figure

    from varipop.plots.style import RC, fix_layout

    settings: dict[Any, Any] = RC | {
        "text.parse_math": False,  # a label may hold $
        "svg.fonttype": "none",  # the browser has letters that matplotlib lacks
        "pdf.fonttype": 3,  # embedding TrueType takes longer than all the drawing
        "svg.hashsalt": "varipop",
    }
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(_WIDTH, block.height), layout="constrained")
        block.draw(ax=figure.subplots())
        fix_layout(figure)
        for name in missing:
            file = io.BytesIO()
            figure.savefig(file, format=name, dpi=300, metadata=_METADATA[name])
            block.images[name] = _address(_MEDIA[name], file.getvalue())
    return block.images


def _address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"
