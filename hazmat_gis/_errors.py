"""The errors that users are meant to read."""


class InputError(ValueError):
    """Bad input. Each of `problems` names a file, a row or key, and the remedy."""

    __module__ = "hazmat_gis"

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class NoPlanError(InputError):
    """The input is well formed, but no plan keeps its limits."""

    __module__ = "hazmat_gis"
