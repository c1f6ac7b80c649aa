"""A setting's key and its value in plain words, from the titles, units and labels of the settings."""

import inspect
from collections.abc import Iterator
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from hazmat_gis._scenario.settings import Settings
from hazmat_gis._scenario.summary import shown

Key = tuple[str, ...]
_UNSPOKEN_UNITS = ("fraction", "factor", "power", "loss")


def title_of(key: Key) -> str:
    """As `Impact radius (petrol)`. A key that is no setting stays as it is."""
    field, names = _find(key)
    if not field or not field.title:
        return ".".join(key)
    return field.title + f" ({', '.join(names)})" * bool(names)


def value_in_words(key: Key, value: object, currency: str = "") -> str:
    """As `500 m`, `Always closed` or `no limit`."""
    field, _ = _find(key)
    words: Any = (field and field.json_schema_extra) or {}
    if value is None:
        return str(words.get("unset", "not given"))
    if isinstance(value, str):
        return str(words.get("labels", {}).get(value, value))
    return with_unit(value, words.get("unit", ""), currency)


def with_unit(value: object, unit: str, currency: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = ", ".join(map(shown, value)) if isinstance(value, list) else shown(value)
    return text if unit in _UNSPOKEN_UNITS else " ".join([text, *unit.replace("money", currency).split()])


def _find(key: Key) -> tuple[FieldInfo | None, list[str]]:
    """The last field on the way, and the parts of the key that the user chose, such as a material."""
    models, field, names, is_name = [Settings], None, [], False
    for part in key:
        found = (model.model_fields[part] for model in models if part in model.model_fields)
        if is_name or not (inner := next(found, None)):
            names.append(part)
            is_name = False
            continue
        field, models = inner, list(_models_in(inner.annotation))
        is_name = get_origin(inner.annotation) is dict
    return field, names


def _models_in(annotation: Any) -> Iterator[Any]:
    if inspect.isclass(annotation) and not get_args(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for each in get_args(annotation):
        yield from _models_in(each)
