"""Read a file of plans. Every value is taken as text, so that a stage called "no" stays so."""

import os
from dataclasses import dataclass
from typing import Any

import yaml
from yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from varipop._core.errors import InputError, OptionError
from varipop._core.files import shareable
from varipop._core.words import printable, quoted
from varipop.models import actions
from varipop.models.actions import MOST_ACTIONS, MOST_PLANS, Action
from varipop.readers import files, limits
from varipop.readers.files import encodings

VERSION = 1
_MOST_BYTES = 100_000
_FORM = "Write version: 1, then plans:, and below it each name with its list of actions"
_ACTION = "Write each action on a line of its own, as in: - {harvest: 10, stages: [adult]}"


def read(path: str | os.PathLike[str]) -> dict[str, list[Action]]:
    file = _File(printable(shareable(path)))
    content = files.contents(path)
    if len(content) > _MOST_BYTES:
        raise InputError(file.name, "it is too long to be a file of plans", _FORM)
    text = encodings.decode(file.name, content, None).text
    try:
        return file.plans(yaml.compose(text, yaml.BaseLoader))
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{file.name}, line {mark.line + 1}" if mark else file.name
        cure = "Indent with spaces and not tabs, close every bracket, and put a space after a colon"
        raise InputError(where, "it is not YAML", cure) from None


@dataclass(frozen=True)
class _File:
    """Turns YAML's nodes, which know their lines, into plans."""

    name: str

    def plans(self, root: Node | None) -> dict[str, list[Action]]:
        if not isinstance(root, MappingNode):
            raise InputError(self.name, "it is not a file of plans", _FORM)
        parts = self._entries(root)
        if "version" not in parts:
            raise InputError(self.name, "it has no version", _FORM)
        version = self._value(parts["version"])
        if version not in (str(VERSION), f"{VERSION}.0"):
            cause = f"it is of version {quoted(version)}, and this release knows {VERSION}"
            raise InputError(self._line(parts["version"]), cause, "Upgrade varipop")
        for key, _ in root.value:
            if key.value not in ("version", "plans"):
                cause = f"{quoted(key.value)} is no key of the file"
                raise InputError(self._line(key), cause, "Indent each plan below plans:")
        plans = parts.get("plans")
        if not (isinstance(plans, MappingNode) and plans.value):
            raise InputError(self._line(plans or root), "it has no plans", _FORM)
        self._require_few(plans, plans.value, MOST_PLANS, "plans")
        return {name: self._actions(plan) for name, plan in self._entries(plans).items()}

    def _actions(self, plan: Node) -> list[Action]:
        if isinstance(plan, ScalarNode) and plan.value.lower() in ("", "~", "null"):
            return []
        items = plan.value if isinstance(plan, SequenceNode) else [plan]
        self._require_few(plan, items, MOST_ACTIONS, "actions")
        return list(map(self._action, items))

    def _action(self, node: Node) -> Action:
        if not isinstance(node, MappingNode):
            raise InputError(self._line(node), "this is not an action", _ACTION)
        entries = self._entries(node)
        try:
            values = {key: self._value(value) for key, value in entries.items()}
            return actions.from_mapping(values, self._line(node))
        except OptionError as error:
            where = f"{self._line(entries.get(error.where, node))}, {quoted(error.where)}"
            raise InputError(where, error.cause, error.cure) from None

    def _entries(self, node: MappingNode) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        for key, value in node.value:
            if not (isinstance(key, ScalarNode) and key.value.strip()):
                raise InputError(self._line(key), "a name is missing here", _ACTION)
            if key.value in entries:
                cause = f"{quoted(key.value)} is here a second time"
                raise InputError(self._line(key), cause, "Give each name, or key, once")
            entries[key.value] = value
        return entries

    def _value(self, node: Node) -> Any:
        items = node.value if isinstance(node, SequenceNode) else [node]
        self._require_few(node, items, limits.MAX_STAGES, "values")
        if not all(isinstance(item, ScalarNode) for item in items):
            raise InputError(self._line(node), "this is not a value or a list of them", _ACTION)
        return [item.value for item in items] if isinstance(node, SequenceNode) else node.value

    def _require_few(self, node: Node, items: list[Any], most: int, noun: str) -> None:
        if len(items) > most:
            cause = f"there are {len(items):,} {noun} here"
            raise InputError(self._line(node), cause, f"Give at most {most}")

    def _line(self, node: Node) -> str:
        return f"{self.name}, line {node.start_mark.line + 1}"
