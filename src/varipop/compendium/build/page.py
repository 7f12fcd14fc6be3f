"""Show a notebook's figures, tables and sentences, and save them when the workflow asks.

Each display carries its name and caption as metadata, from which the report is typeset.
"""

import base64
import io
import textwrap
import warnings
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from varipop._core import replacing
from varipop._core.files import atomic, write_text
from varipop.compendium import style
from varipop.compendium.slider_figure import SliderFigure
from varipop.plots.style import fix_layout

_DPI = 170
_EXTENSION = "Our own extension."


class Page:
    def __init__(self, folder: Path | None) -> None:
        """Save under `folder`; with None, as in a notebook opened by hand, only show."""
        self._folder = folder

    @classmethod
    def claiming(cls, folder: Path, as_typed: str) -> "Page":
        """Return a page that saves in a folder of the reader's choice, but not over their files."""
        cure = "Move it, or choose another `output`"
        replacing.claim(folder, ["figures/ext*", "tables/tableext*"], cure)
        if not Path(as_typed).is_absolute():  # the workflow's is, and must not reach the site
            print(f"The figures and tables are saved in {folder}")
        return cls(folder)

    def say(self, markdown: str, name: str = "") -> None:
        """Show prose that holds computed numbers. The site and the article quote it by `name`."""
        self._prose(textwrap.dedent(markdown).strip(), tag("prose", name) if name else {})

    def figure(
        self,
        name: str,
        figure: Figure | SliderFigure,
        numbers: pd.DataFrame,
        caption: str,
        label: str = "",
    ) -> None:
        """Show a figure, and save it with the `numbers` drawn in it.

        `label` says what is reconstructed, calibrated or missing, on the figure itself.
        """
        with_sliders = figure if isinstance(figure, SliderFigure) else None
        figure = figure.figure if isinstance(figure, SliderFigure) else figure
        label = f"{_EXTENSION} {label}".strip() if name.startswith("ext") else label
        if label:
            style.label(figure, textwrap.fill(label, int(16 * figure.get_figwidth())))
        figure.set_dpi(_DPI)
        fix_layout(figure)
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=_DPI)
        if labels := style.markers_among_data(figure):
            warnings.warn(
                f"{name}: the legend of {labels} looks like data; use style.key", stacklevel=2
            )
        if self._folder:
            stem = self._folder / "figures" / name
            with atomic(stem.with_suffix(".png")) as scratch:
                scratch.write_bytes(png.getvalue())
            with atomic(stem.with_suffix(".pdf")) as scratch:
                figure.savefig(scratch, dpi=_DPI, metadata={"CreationDate": None})
            write_text(stem.with_suffix(".csv"), _csv(numbers))
        image = {"image/png": base64.b64encode(png.getvalue()).decode(), "text/plain": title(name)}
        width = {"image/png": {"width": round(100 * figure.get_figwidth())}}
        metadata = tag("figure", name, caption)
        if with_sliders:
            metadata["varipop"]["sliders"] = with_sliders.for_the_site(name)
            caption = f"{caption} {with_sliders.still}"
        display(image, raw=True, metadata=width | metadata)
        self._caption(name, caption)

    def table(self, name: str, table: pd.DataFrame, caption: str) -> None:
        """Show a table and save it. The index is left out, so move it into a column first."""
        if self._folder:
            write_text(self._folder / "tables" / f"{name}.csv", _csv(table))
        self._caption(name, caption)
        self._frame(table, tag("table", name, caption))

    def show(self, table: pd.DataFrame) -> None:
        """Show a small table in passing, without number or file."""
        self._frame(table, tag("aside"))

    def _frame(self, table: pd.DataFrame, metadata: dict[str, dict[str, str]]) -> None:
        with pd.option_context("display.max_colwidth", None):
            html = table.to_html(index=False, na_rep="", border=0, float_format=_short)
        plain = f"{len(table)} rows of {', '.join(map(str, table.columns))}"
        display({"text/html": html, "text/plain": plain}, raw=True, metadata=metadata)

    def _caption(self, name: str, caption: str) -> None:
        self._prose(f"**{title(name)}.** {' '.join(caption.split())}", tag("caption"))

    def _prose(self, text: str, metadata: dict[str, dict[str, str]]) -> None:
        display({"text/markdown": text, "text/plain": text}, raw=True, metadata=metadata)


def title(name: str) -> str:
    """Turn `figA1` into "Figure A1", `ext2` into "Extension figure 2", and likewise tables."""
    kinds = {"fig": "Figure", "tableext": "Extension table", "table": "Table"}
    for prefix, kind in (kinds | {"ext": "Extension figure"}).items():
        if name.startswith(prefix):
            return f"{kind} {name.removeprefix(prefix)}"
    raise ValueError(f"{name!r} should start with fig, ext, table or tableext")


def tag(role: str, name: str = "", caption: str = "") -> dict[str, dict[str, Any]]:
    return {"varipop": {"role": role, "name": name, "caption": " ".join(caption.split())}}


def _csv(table: pd.DataFrame) -> str:
    return str(table.to_csv(index=False, float_format="%.8g", lineterminator="\n"))


def _short(value: float) -> str:
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e10 else f"{value:.4g}"
