"""The `varipop` command."""

import glob
import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from varipop import __version__
from varipop._core.options.studies import COMMANDS
from varipop._core.words import SPELL_OUT
from varipop.cli import studies

__all__ = ["main"]

_app = typer.Typer(
    help="Does individual variation matter for your population? Ask it of your own data.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _kind in COMMANDS:
    _app.command(_kind)(studies.command(_kind))


@_app.command("init")
def _init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Copy the compendium into DIR, to reproduce the papers there."""
    from varipop.compendium.publish import scaffold

    try:
        layout = scaffold.lay_out(folder)
    except OSError as error:
        print(f"varipop: {error}", file=sys.stderr)
        raise typer.Exit(2) from None
    if layout.kept:
        print(f"{len(layout.kept)} files were already there, and were left as they are.")
    print(f"The compendium is in {folder}. From there, run: snakemake --cores 2")


# These two read their own arguments, as they do when run.py starts them.
_PASS_ON = {"allow_extra_args": True, "ignore_unknown_options": True, "help_option_names": []}


@_app.command("verify", context_settings=_PASS_ON)
def _verify(context: typer.Context) -> None:
    """Compare a run's ledger with the committed one."""
    from varipop.compendium.publish import verify

    raise typer.Exit(verify.main(context.args))


@_app.command("archive", context_settings=_PASS_ON)
def _archive(context: typer.Context) -> None:
    """Pack a finished run, with its source, into one ZIP file."""
    from varipop.compendium.publish import archive

    raise typer.Exit(archive.main(context.args))


def _print_version(is_wanted: bool) -> None:
    if is_wanted:
        print(f"varipop {__version__}")
        raise typer.Exit


@_app.callback()
def _top(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Print the version."
    ),
) -> None:
    pass


def _expanded(arguments: list[str]) -> list[str]:
    """Expand ~, * and ?, which Windows' shells leave to the program.

    Typer would also expand brackets and %, and so read plots1.csv when given plots[1].csv.
    """
    words: list[str] = []
    for argument in arguments:
        path = str(Path(argument).expanduser()) if argument[:2] in ("~/", "~\\") else argument
        matches = glob.glob(path.replace("[", "[[]"))  # noqa: PTH207  (the path may be absolute)
        words += sorted(matches) or [path]
    return words


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    _app(args=_expanded(sys.argv[1:]) if sys.platform == "win32" else None, prog_name="varipop")
