"""Changing settings in the text of a scenario, with its comments and its layout kept."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Item, Table

from hazmat_gis import InputError

Change = tuple[Sequence[str], Any]
"""A key's parts and its new value. None removes the key. The entries of a list are numbered from "1"."""

_STRING_OR_COMMENT = re.compile(
    r"""(?s)"{3}(?:\\.|.)*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"])*"|'[^']*'|#[^\n]*"""
)
_MARK = re.compile(r"#\s*PLACEHOLDER:?\s*")
"""With which `init` marks a value that it made up. A value that the user sets is their own."""
_NAMED_TABLES = ("materials", "vehicles")


def changed(text: str, changes: Iterable[Change]) -> str:
    """The text with the changes made. It is read back, so that a slip cannot reach the file."""
    document, expected = tomlkit.parse(text), tomllib.loads(text)
    for key, value in changes:
        try:
            for table in (expected, document):
                _set(table, (), tuple(map(str, key)), _without_none(value))
        except (TOMLKitError, LookupError, TypeError, ValueError, AttributeError):
            raise InputError(f"{'.'.join(map(str, key))} cannot be set to {value!r}.") from None
    written = _with_comments_of(text, document.as_string())
    try:
        if repr(_ordered(tomllib.loads(written))) == repr(_ordered(expected)):
            return written
    except tomllib.TOMLDecodeError:
        pass
    raise InputError("This change does not fit the layout of the scenario's file; make it in a text editor.")


def _set(table: Any, above: tuple[str, ...], key: tuple[str, ...], value: Any) -> None:
    """For plain tables and tomlkit's alike."""
    name, rest = key[0], key[1:]
    place: Any = int(name) - 1 if isinstance(table, list) else name
    present = 0 <= place < len(table) if isinstance(table, list) else place in table
    if value is None and not (present and rest):
        if present:
            del table[place]
    elif rest and present:
        _set(table[place], (*above, name), rest, value)
    elif rest:
        _set(table, above, key[:-1], {key[-1]: value})
    elif present and isinstance(value, Mapping) and isinstance(table[place], Mapping):
        for inner in [*table[place], *(each for each in value if each not in table[place])]:
            if inner not in table[place] or table[place][inner] != value.get(inner):
                _set(table[place], (*above, name), (inner,), value.get(inner))
    else:
        _put(table, place, value if type(table) in (dict, list) else _item(value, (*above, name), table))


def _put(table: Any, place: Any, value: Any) -> None:
    if isinstance(table, list):
        table.append(value) if place == len(table) else table.__setitem__(place, value)
        return
    if place in table and isinstance(value, AoT | Table) != isinstance(table[place], AoT | Table):
        del table[place]  # Blocks stand below the plain keys of their table.
    table[place] = value
    if isinstance(value, Item) and not isinstance(value, AoT | Table):
        kept = table[place].trivia if isinstance(table[place], Item) else value.trivia
        kept.comment = _unmarked(kept.comment)
        kept.comment_ws *= bool(kept.comment)


def _item(value: Any, key: tuple[str, ...], parent: Any) -> Item:
    """Blocks where the manual shows blocks, and else all on one line."""
    blocks = not isinstance(parent, InlineTable)
    is_block = len(key) == 1 or (len(key) == 2 and key[0] in _NAMED_TABLES) or isinstance(parent, AoT)
    if isinstance(value, Mapping):
        table: Any = tomlkit.inline_table()
        if blocks and is_block:
            table = tomlkit.table(is_super_table=bool(value) and len(key) == 1 and key[0] in _NAMED_TABLES)
        for name, each in value.items():
            table[name] = _item(each, (*key, name), table)
        return table
    if not isinstance(value, list):
        return tomlkit.item(value)
    of_files = key[0] == "data" and len(key) == 2 and value and all(isinstance(e, Mapping) for e in value)
    entries: Any = tomlkit.aot() if blocks and of_files else tomlkit.array()
    for number, each in enumerate(value, 1):
        entries.append(_item(each, (*key, str(number)), entries))
    return entries


def _without_none(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _without_none(each) for key, each in value.items() if each is not None}
    return [_without_none(each) for each in value] if isinstance(value, list) else value


def _ordered(value: Any) -> Any:
    """An empty table is as good as none."""
    if isinstance(value, dict):
        return sorted((key, inner) for key, each in value.items() if (inner := _ordered(each)) != [])
    if isinstance(value, list):
        return tuple(map(_ordered, value))
    return float(value) if type(value) is int else value


def _unmarked(comment: str) -> str:
    return _MARK.sub("# ", comment).strip() if _MARK.sub("", comment) else ""


def _comments(text: str) -> dict[int, str]:
    """By the number of their line."""
    found = (each for each in _STRING_OR_COMMENT.finditer(text) if each[0].startswith("#"))
    return {text.count("\n", 0, each.start()): each[0] for each in found}


def _with_comments_of(before: str, after: str) -> str:
    """A comment whose key or table is gone stays where that stood."""
    comments = _comments(before)
    lost = Counter(map(_unmarked, comments.values())) - Counter(map(_unmarked, _comments(after).values()))
    old, new, lines = before.split("\n"), after.split("\n"), []
    for kind, old_start, old_end, start, end in SequenceMatcher(None, old, new, False).get_opcodes():
        for line in range(old_start, old_end) if kind != "equal" else ():
            if (comment := _unmarked(comments.get(line, ""))) and lost[comment] > 0:
                lost[comment] -= 1
                lines.append(comment)
        lines += new[start:end]
    return "\n".join(lines)
