"""Run a parameterised notebook with papermill, in this interpreter and with no silent slips."""

import ast
import json
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from varipop._core.files import atomic
from varipop.compendium.build import start

_START = (
    f"import runpy; runpy.run_path({start.__file__!a}); "
    "from varipop.compendium.build import overhead; overhead.collect_rarely(); del overhead, runpy"
)


class NotebookError(ValueError):
    pass


def execute(source: Path, target: Path, parameters: Mapping[str, Any]) -> None:
    """Run `source` and save it as `target`, or as `<target>.failed.ipynb` if a cell fails."""
    _check_parameters(source, parameters)
    import papermill

    failed = target.with_suffix(".failed.ipynb")
    failed.unlink(missing_ok=True)
    with atomic(target) as scratch, tempfile.TemporaryDirectory() as private:
        try:
            papermill.execute_notebook(
                source,
                scratch,
                parameters=dict(parameters),
                kernel_name="python3",
                kernel_manager_class=_kernel(Path(private)),
                extra_arguments=[f"--IPKernelApp.code_to_run={_START}"],
                shutdown_kernel="immediate",
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=300,
            )
        except Exception as error:
            cause = (
                f"cell {error.exec_count} raised {error.ename}: {error.evalue}"
                if isinstance(error, papermill.PapermillExecutionError)
                else f"{type(error).__name__}: {error}"
            )
            if scratch.exists():  # not so if the kernel died
                scratch.replace(failed)
                cause += f"\nThe partly executed notebook is {failed}"
            raise NotebookError(f"The notebook of {source.stem} failed: {cause}") from None


def is_injected(cell: Mapping[str, Any]) -> bool:
    """Say whether this is the cell in which papermill set the parameters, folders and all."""
    return "injected-parameters" in cell["metadata"].get("tags", ())


def public_source(cell: Mapping[str, Any]) -> str:
    """Return a cell's text, as it may be published.

    A cell in which readers name their own files keeps its first text in its metadata.
    """
    return "".join(cell["metadata"].get("as_shipped", cell["source"]))


def _check_parameters(source: Path, parameters: Mapping[str, Any]) -> None:
    """Refuse what papermill would only warn of."""
    cells = json.loads(source.read_bytes())["cells"]
    tagged = [cell for cell in cells if "parameters" in cell["metadata"].get("tags", ())]
    if len(tagged) != 1:
        raise NotebookError(f"{source} needs one cell tagged 'parameters', and has {len(tagged)}")
    nodes = ast.walk(ast.parse("".join(tagged[0]["source"])))
    declared = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    if unknown := sorted(parameters.keys() - declared):
        raise NotebookError(f"{source} has no parameter {', '.join(unknown)}")


def _kernel(private: Path) -> type:
    """Return a manager class for a kernel of this interpreter, whatever kernels are installed."""
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager

    class OwnKernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            # With no folders to search, "python3" is ipykernel's own: it runs sys.executable.
            super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
            self.connection_file = str(private / "kernel.json")
            socket = str(private / "k")
            # Parallel kernels race for TCP ports. A Unix socket's path has about 100 bytes.
            if os.name == "posix" and len(socket.encode()) < 90:
                self.transport, self.ip = "ipc", socket

    return OwnKernel
