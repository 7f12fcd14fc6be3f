"""Progress on standard error or in a notebook, shown only once work has proved to be long."""

import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")

_PATIENCE = 2.0  # seconds before anything is shown
_LOG_EVERY = 10.0  # seconds between lines, where there is no terminal to redraw


def track(items: Iterable[T], task: str, total: int | None = None) -> Iterator[T]:
    """Yield `items`. Make each worth a millisecond or more: a batch of runs, not a row."""
    total = len(items) if isinstance(items, Sized) else total
    due, pending = time.monotonic() + _PATIENCE, iter(items)
    with _status(task) as say:
        for done, item in enumerate(pending, 1):
            yield item
            if time.monotonic() < due or done == total:
                continue
            if sys.stderr.isatty():
                yield from _with_bar(pending, task, total, done)
                return
            say(f"{task}: {done / total:.0%}" if total else f"{task}…")
            due = time.monotonic() + _LOG_EVERY


@contextmanager
def waiting(task: str) -> Iterator[None]:
    """Show the time spent so far, during one long call that cannot say how far it has got."""
    done, began = threading.Event(), time.monotonic()

    def show() -> None:
        if done.wait(_PATIENCE):
            return
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

            label = TextColumn("{task.description}", markup=False)
            columns = label, BarColumn(), TimeElapsedColumn()
            console = Console(stderr=True)
            with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
                bar.add_task(task, total=None)
                done.wait()
        with _status(task) as say:
            while not done.is_set():
                say(f"{task}: {time.monotonic() - began:.0f} s")
                done.wait(_LOG_EVERY)

    clock = threading.Thread(target=show, daemon=True)
    clock.start()
    try:
        yield
    finally:
        done.set()
        clock.join()


@contextmanager
def _status(task: str) -> Iterator[Callable[[str], None]]:
    """Yield a way to say how far the work has got, where there is no terminal to draw a bar in.

    A notebook has one line, which goes at the end. A log has a line each time, and one at the end.
    """
    line: Any = None
    logged = False

    def say(text: str) -> None:
        nonlocal line, logged
        if not _in_notebook():
            print(text, file=sys.stderr, flush=True)
            logged = True
        elif line:
            line.update({"text/plain": text}, raw=True)
        else:
            from IPython.display import display

            line = display({"text/plain": text}, raw=True, display_id=True)

    try:
        yield say
        if logged:
            say(f"{task}: done")
    finally:
        if line:
            say("")


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _with_bar(items: Iterator[T], task: str, total: int | None, done: int) -> Iterator[T]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        bar_id = bar.add_task(escape(task), total=total, completed=done)
        for item in items:
            yield item
            bar.advance(bar_id)
