"""Make a command of each study, from the declaration of its options."""

import importlib
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import typer

from varipop._core.errors import AmbiguousError, Answer, InputError, OptionError, Question
from varipop._core.files import expanded
from varipop._core.options.command import command as written
from varipop._core.options.command import path_flag, with_flags
from varipop._core.options.studies import KINDS, options_of


@dataclass(frozen=True)
class _Outputs:
    """The options of the command alone, which say what becomes of the results."""

    report: Path | None
    json: bool
    force: bool
    save_reading: Path | None = None

    @property
    def flags(self) -> list[str]:
        paths = {"report": self.report, "save_reading": self.save_reading}
        flags = [path_flag(name, path) for name, path in paths.items() if path is not None]
        return [*flags, "--force"] if self.force else flags


def command(kind: str) -> Callable[..., None]:
    options = options_of(kind)
    declared, several = options.declared(), options.several_files
    files = typer.Argument(metavar="FILE..." if several else "FILE", help=options.kinds_of_file)
    parameters: dict[str, Any] = {"data": (list[Path] if several else Path, files)}
    for name, option in declared.items():
        text, flag = with_flags(option.help, declared), with_flags(f"`{name}`", declared)
        shown = typer.Option(option.default, flag, metavar=option.metavar or None, help=text)
        parameters[name] = list[str] if option.repeated else option.kind, shown
    if kind in KINDS:
        reading = typer.Option(None, metavar="FILE", help="Write how the file was read, as YAML.")
        parameters["save_reading"] = Path, reading
    folder = typer.Option(None, metavar="DIR", help="Write report.html and summary.json in DIR.")
    json = typer.Option(False, "--json", help="Print the results as one JSON object.")
    force = typer.Option(False, "--force", help="Replace files that varipop did not write.")
    parameters |= {"report": (Path, folder), "json": (bool, json), "force": (bool, force)}

    def run(data: Any, **arguments: Any) -> None:
        names = arguments.keys() & inspect.signature(_Outputs).parameters
        outputs = _Outputs(**{name: arguments.pop(name) for name in names})
        _Run(kind, data, outputs, arguments).start()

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


@dataclass
class _Run:
    kind: str
    data: Any
    outputs: _Outputs
    options: dict[str, Any]

    def start(self) -> None:
        from varipop.reports import questions, saving

        outputs = self.outputs
        if self.kind == "database":
            self.options["force"] = outputs.force  # it writes its table itself
            self.options["question"] |= outputs.report is not None  # which is about its question
        try:
            if outputs.report is not None:  # before the work, which may be long
                saving.check_folder(expanded(outputs.report), force=outputs.force)
            if outputs.save_reading is not None:
                saving.check_reading(expanded(outputs.save_reading), force=outputs.force)
            self._present(self._result())
        except AmbiguousError as error:
            _refuse(questions.with_commands(error, self._command_for, self._reword))
        except InputError as error:
            where = (
                self._reword(f"`{error.where}`") if isinstance(error, OptionError) else error.where
            )
            _refuse(InputError(where, self._reword(error.cause), self._reword(error.cure)))

    def _result(self) -> Any:
        """Run the study. In a terminal, ask what is open until nothing is."""
        study = importlib.import_module(f"varipop.studies.{self.kind}").study
        while True:
            try:
                return study(self.data, **self.options)
            except AmbiguousError as error:
                if not is_interactive() or not self._answered(error):
                    raise

    def _answered(self, error: AmbiguousError) -> bool:
        """Take the user's answers, or return False if there is one that they will not give."""
        options = dict(self.options)
        for question in error.questions:
            answer = self._choice(question)
            if answer is None:
                return False
            options |= options_of(self.kind)(**options).with_answer(answer.options)  # type: ignore[attr-defined]
            if answer is not question.answers[0]:  # the later questions took the first for granted
                break
        self.options = options
        return True

    def _choice(self, question: Question) -> Answer | None:
        from varipop.reports import questions

        print(questions.with_numbers(question, self._reword), file=sys.stderr)
        numbers = {str(i): answer for i, answer in enumerate(question.answers, 1)}
        while True:
            print("Type a number, or nothing to stop: ", end="", file=sys.stderr, flush=True)
            typed = sys.stdin.readline().strip()
            if not typed or typed in numbers:
                print(file=sys.stderr)
                return numbers.get(typed)

    def _present(self, result: Any) -> None:
        from varipop.reports import terminal

        outputs = self.outputs
        result._report.reword(self._reword)
        if outputs.json:
            print(result.to_json())
        else:
            terminal.show(result._report)
        stream = sys.stderr if outputs.json else sys.stdout
        if outputs.save_reading is not None:
            path = _saved("reading", result.save_reading, outputs.save_reading, force=outputs.force)
            print(f"\nThe reading is {path}", file=stream)
        if outputs.report is not None:
            path = _saved("report", result.save, outputs.report, force=outputs.force)
            print(f"\nThe report is {path}", file=stream)
        elif not outputs.json:
            print("\nFor figures, and every warning, check and assumption, add --report DIR.")

    def _command_for(self, reading: Answer) -> str:
        return " ".join(
            [written(self.kind, self.data, self.options | reading.options), *self.outputs.flags]
        )

    def _reword(self, text: str) -> str:
        return with_flags(text, [*options_of(self.kind).declared(), "force"])


def is_interactive() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty()


def _saved(noun: str, save: Callable[..., Path], path: Path, *, force: bool) -> Path:
    try:
        return save(path, force=force)
    except OSError as error:
        cause = f"the {noun} could not be written ({error.strerror})"
        raise InputError(str(path), cause, "Give a place that you may write to") from None


def _refuse(error: InputError | str) -> NoReturn:
    print(f"varipop: {error}", file=sys.stderr)
    raise typer.Exit(2)
