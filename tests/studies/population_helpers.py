"""What the tests of the matrix and census studies share."""

import json
import shlex
from unittest import mock

import pandas as pd
from typer.testing import CliRunner

from varipop.cli import _app
from varipop.reports import questions


def invoke(*arguments):
    return CliRunner().invoke(_app, list(map(str, arguments)), catch_exceptions=False)


def answer(*arguments):
    """Run the command, and return its JSON."""
    done = invoke(*arguments, "--json")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def refusal(*arguments):
    """Run a command that must fail, and return its message."""
    done = invoke(*arguments)
    assert done.exit_code == 2, done.output
    return done.stderr


def asked(*arguments):
    """Run a command that must ask. Return its questions' codes, and the commands that it offers."""
    with mock.patch.object(questions, "with_commands", wraps=questions.with_commands) as writing:
        message = refusal(*arguments)
    assert writing.called, message
    return [question.code for question in writing.call_args.args[0].questions], offered(message)


def offered(message):
    """Return the arguments of each command that a message offers, as a shell would split them."""
    return [shlex.split(line)[1:] for line in message.splitlines() if line.startswith("  varipop ")]


def noticed(summary, code):
    return any(notice["code"] == code for notice in summary["notices"])


def notice_text(summary, code):
    return " ".join(notice["text"] for notice in summary["notices"] if notice["code"] == code)


def doubts(summary):
    """Return the codes of the findings that had to be confirmed."""
    return [notice["code"] for notice in summary["notices"] if notice["doubt"]]


def reference(field, dataset):
    table = pd.read_csv(field / "reference.csv")
    return dict(table.loc[table.dataset == dataset, ["quantity", "value"]].to_numpy())


def cell(array, quantity):
    """Return the entry that a name such as A[2;1] points to."""
    for index in quantity[:-1].partition("[")[2].split(";"):
        array = array[int(index) - 1]
    return array
