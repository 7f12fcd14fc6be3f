"""How models and fits show themselves."""

from html import escape
from importlib import import_module
from typing import Any

Axes = Any  # Matplotlib's, which is slow to import

MOST_BARS = 16  # stages; more are drawn as a line


def draw(plot: str, subject: object, ax: Axes, **options: object) -> Axes:
    """Call a function of `varipop.plots` on `ax`, or on the axes of a new figure.

    It is imported by name, so that a simulation's hash does not hold the code that draws it.
    """
    module, function = plot.split(".")
    if ax is None:
        ax = import_module("varipop.plots.style").new_axes()
    getattr(import_module(f"varipop.plots.{module}"), function)(subject, ax, **options)
    return ax


def html(heading: str, table: Any, index: Any = None, columns: Any = None) -> str:
    """Return a heading and a short table, for a notebook."""
    import pandas as pd

    frame = pd.DataFrame(table, index, columns)
    body = frame.to_html(float_format="{:.4g}".format, na_rep="–", max_rows=14, max_cols=12)
    return f"<p>{escape(heading.strip('<>'))}</p>{body}"
