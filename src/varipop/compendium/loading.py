"""Keep a notebook from showing one input's results as another's."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from IPython import get_ipython
from IPython.display import display

from varipop._core.errors import PlainError

# Run All scrolls to the last cell, far from the error. Jupyter names each output `element`.
_INTO_VIEW = "setTimeout(() => element.closest?.('.jp-Cell')?.scrollIntoView({block: 'end'}), 500)"


@contextmanager
def loading(*names: str) -> Iterator[None]:
    """Guard the block that sets the variables `names`, on which the later cells depend.

    If it fails they are left undefined, and not as an earlier run of the cell set them. Whoever
    steps on past the error then gets one sentence from each cell that needs them.
    """
    shell = get_ipython()
    if shell is None:
        yield
        return
    shell.set_custom_exc((), None)
    try:
        yield
    except BaseException as error:
        for name in names:
            shell.user_ns.pop(name, None)
        shell.set_custom_exc((NameError,), _blaming(error))
        display({"application/javascript": _INTO_VIEW, "text/plain": ""}, raw=True)
        if isinstance(error, OSError):
            raise PlainError(str(error)) from None
        raise


def _blaming(failure: BaseException) -> Any:
    """Return IPython's handler for a variable that is missing because of `failure`."""
    reason = str(failure) or "it was interrupted."

    def handler(shell: Any, kind: type, error: NameError, *_: object, **__: object) -> None:
        plain = PlainError(f"There is no `{error.name}`, because loading failed above: {reason}")
        shell.showtraceback((PlainError, plain, None))

    return handler
