"""Values that are only examples. They carry the mark that `init` gives, so every run warns of them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Item

_MARK = "PLACEHOLDER"


def marked(text: str, keys: Iterable[Sequence[str]]) -> str:
    """A key inside a one-line table cannot have a comment, so its table gets the mark."""
    document = tomlkit.parse(text)
    for key in keys:
        item: Any = document
        with suppress(LookupError, TypeError):
            for part in key:
                item = item[part]
                if isinstance(item, tomlkit.items.InlineTable):
                    break
            if isinstance(item, Item) and not item.trivia.comment:
                item.comment(_MARK)
                item.trivia.comment_ws = "  "
    return document.as_string()


def marked_keys(text: str) -> list[tuple[str, ...]]:
    with suppress(TOMLKitError):
        return list(_marked_in(tomlkit.parse(text), ())) if _MARK in text else []
    return []


def _marked_in(table: Mapping[str, Any], above: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for name, item in table.items():
        if isinstance(item, Mapping) and not isinstance(item, tomlkit.items.InlineTable):
            yield from _marked_in(item, (*above, name))
        elif isinstance(item, Item) and re.match(rf"#\s*{_MARK}", item.trivia.comment):
            yield (*above, name)
