"""Make a command of each study, from the declaration of its options."""

import importlib
import inspect
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import typer

from varipop._core.errors import AmbiguousError, InputError, OptionError
from varipop._core.files import expanded
from varipop._core.options.command import command as written
from varipop._core.options.command import with_flags
from varipop._core.options.studies import options_of


def command(kind: str) -> Callable[..., None]:
    options = options_of(kind)
    declared, several = options.declared(), options.several_files
    files = typer.Argument(metavar="FILE..." if several else "FILE", help=options.kinds_of_file)
    parameters: dict[str, Any] = {"data": (list[Path] if several else Path, files)}
    for name, option in declared.items():
        text, flag = with_flags(option.help, declared), with_flags(f"`{name}`", declared)
        shown = typer.Option(option.default, flag, metavar=option.metavar or None, help=text)
        parameters[name] = list[str] if option.repeated else option.kind, shown
    folder = typer.Option(None, metavar="DIR", help="Write report.html and summary.json in DIR.")
    json = typer.Option(False, "--json", help="Print the results as one JSON object.")
    force = typer.Option(False, "--force", help="Replace files that varipop did not write.")
    parameters |= {"report": (Path, folder), "json": (bool, json), "force": (bool, force)}

    def run(**arguments: Any) -> None:
        _run(kind, partial(with_flags, names=[*declared, "force"]), **arguments)

    run.__doc__ = with_flags(options.__doc__ or "", declared)
    run.__annotations__ = {name: annotation for name, (annotation, _) in parameters.items()}
    run.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=shown, annotation=annotation
            )
            for name, (annotation, shown) in parameters.items()
        ]
    )
    return run


def _run(
    kind: str,
    reword: Callable[[str], str],
    data: Any,
    report: Path | None,
    json: bool,
    force: bool,
    **options: Any,
) -> None:
    from varipop.reports import saving, terminal

    if kind == "database":
        options["force"] = force  # it writes its table itself
        options["question"] |= report is not None  # its report is about its question
    try:
        if report is not None:  # before the work, which may be long
            saving.check_folder(expanded(report), force=force)
        result = importlib.import_module(f"varipop.studies.{kind}").study(data, **options)
        result._report.reword(reword)
        if json:
            print(result.to_json())
        else:
            terminal.show(result._report)
        if report is not None:
            page = _saved(result, report, force)
            print(f"\nThe report is {page}", file=sys.stderr if json else sys.stdout)
        elif not json:
            print("\nFor figures, and every warning, check and assumption, add --report DIR.")
    except AmbiguousError as error:
        lines = [f"{error.where}: {reword(error.cause)}. Run the command that fits."]
        for when, answer in error.readings:
            lines += [
                "",
                f"{when[:1].upper()}{when[1:]}:",
                f"  {written(kind, data, options | answer)}",
            ]
        _refuse(
            "\n".join([*lines, *(["", f"{reword(error.otherwise)}."] if error.otherwise else [])])
        )
    except InputError as error:
        where = reword(f"`{error.where}`") if isinstance(error, OptionError) else error.where
        _refuse(InputError(where, reword(error.cause), reword(error.cure)))


def _saved(result: Any, folder: Path, force: bool) -> Path:
    try:
        return Path(result.save(folder, force=force))
    except OSError as error:
        cause = f"the report could not be written ({error.strerror})"
        cure = "Give --report a folder that you may write to"
        raise InputError(str(folder), cause, cure) from None


def _refuse(error: InputError | str) -> NoReturn:
    print(f"varipop: {error}", file=sys.stderr)
    raise typer.Exit(2)
