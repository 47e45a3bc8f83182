"""Warnings and refusals, kept as a template and its values so that a report can translate them."""

from collections.abc import Callable


def N_(text: str) -> str:
    """Mark a text for the translation catalogues."""
    return text


class Notice:
    """One sentence about a result. `str()` gives it in English."""

    def __init__(self, template: str, **arguments: float | str) -> None:
        self.template = template
        self.arguments = arguments

    def text(self, translate: Callable[[str], str]) -> str:
        values = {k: translate(v) if isinstance(v, str) else v for k, v in self.arguments.items()}
        return translate(self.template).format(**values)

    def __str__(self) -> str:
        return self.text(str)

    def __repr__(self) -> str:
        return f"Notice({str(self)!r})"


class FitError(ValueError):
    """The data gives no answer. `index`, from 0, is the row at fault where there is one."""

    def __init__(self, cause: str, index: int | None = None) -> None:
        super().__init__(cause if index is None else f"row {index + 1}: {cause}")
        self.cause = cause
        self.index = index


def require_probability(name: str, value: float) -> None:
    if not 0 < value < 1:
        raise FitError(f"{name} must lie between 0 and 1, such as 0.9, not {value:g}")
