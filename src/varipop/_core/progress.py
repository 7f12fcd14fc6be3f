"""Progress on standard error, shown only once work has proved to be long."""

import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

_PATIENCE = 2.0  # seconds before anything is shown
_LOG_EVERY = 10.0  # seconds between lines, where there is no terminal to redraw


def track(items: Iterable[T], what: str, total: int | None = None) -> Iterator[T]:
    """Yield `items`. Make each worth a millisecond or more: a batch of runs, not a row."""
    total = len(items) if isinstance(items, Sized) else total
    due, pending = time.monotonic() + _PATIENCE, iter(items)
    for done, item in enumerate(pending, 1):
        yield item
        if time.monotonic() < due or done == total:
            continue
        if sys.stderr.isatty():
            yield from _with_bar(pending, what, total, done)
            return
        print(f"{what}: {done / total:.0%}" if total else f"{what}…", file=sys.stderr, flush=True)
        due = time.monotonic() + _LOG_EVERY


@contextmanager
def waiting(what: str) -> Iterator[None]:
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
                bar.add_task(what, total=None)
                done.wait()
        while not done.is_set():
            print(f"{what}: {time.monotonic() - began:.0f} s", file=sys.stderr, flush=True)
            done.wait(_LOG_EVERY)

    clock = threading.Thread(target=show, daemon=True)
    clock.start()
    try:
        yield
    finally:
        done.set()
        clock.join()


def _with_bar(items: Iterator[T], what: str, total: int | None, done: int) -> Iterator[T]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(what), total=total, completed=done)
        for item in items:
            yield item
            bar.advance(task)
