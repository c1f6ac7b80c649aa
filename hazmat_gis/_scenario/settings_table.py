"""What all the tables of scenario.toml have in common."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator


def not_a_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("it should be a number")
    return value


def as_list(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


Number = Annotated[float, BeforeValidator(not_a_flag)]


class SettingsTable(BaseModel):
    """A field's description is shown with its errors. Upper bounds are there to catch a wrong unit."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _none_is_unset(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {
            key: value for key, value in given.items() if value is not None or key not in cls.model_fields
        }
