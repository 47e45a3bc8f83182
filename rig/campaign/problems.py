"""What is wrong with a campaign file, said so that its author can mend it."""

import reprlib
import typing
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple

from pydantic import BaseModel
from pydantic_core import ErrorDetails

Location = tuple[str | int, ...]

_SHOULD_BE = {
    "model_type": "should be a table, with its name in [brackets] on a line above its keys",
    "dict_type": "should be a table, as in { name = value }",
    "tuple_type": "should be a list: [a, b], or tables each headed with [[double brackets]]",
    "float_parsing": "should be a plain number, with no quotes and no unit",
    "float_type": "should be a number",
    "int_parsing": "should be a whole number, with no quotes and no unit",
    "string_type": 'should be text in "quotes"',
    "bool_parsing": "should be true or false",
    "missing": "is missing",
}


class Problem(NamedTuple):
    location: Location
    text: str

    def __str__(self) -> str:
        """Tables of a list count from 1, as a person would count them in the file."""
        parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in self.location)
        return f"{''.join(parts).removeprefix('.') or 'the file'}: {self.text}"


def nearest(word: str, choices: Iterable[str]) -> str | None:
    lowered = {choice.lower(): choice for choice in choices}
    return next((lowered[near] for near in get_close_matches(word.lower(), lowered, n=1)), None)


def likely_fix(word: str, choices: Iterable[str]) -> str:
    known = list(choices)
    if near := nearest(word, known):
        return f'did you mean "{near}"?'
    return f"use one of {', '.join(known)}" if known else "the file has none"


def repeated(locations: Sequence[tuple[Location, object]], what: str) -> Iterator[Problem]:
    """Yield a problem for each value that came before. None may repeat."""
    first: dict[object, Location] = {}
    for location, value in locations:
        if value is not None and first.setdefault(value, location) != location:
            earlier = str(Problem(first[value], "")).removesuffix(": ")
            yield Problem(location, f"is the same as {earlier}: {what}")


def keys_at(model: type[BaseModel], location: Location) -> list[str]:
    """Return the keys that the table at a location may have."""
    for part in location:
        if isinstance(part, str) and part in model.model_fields:
            model = next(_models_in(model.model_fields[part].annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if typing.get_origin(annotation) is None and isinstance(annotation, type):
        if issubclass(annotation, BaseModel):
            yield annotation
        return
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)


def explained(error: ErrorDetails, model: type[BaseModel], also: Sequence[str] = ()) -> Problem:
    """`also` are keys that the table may have besides the model's."""
    location, kind = tuple(part for part in error["loc"] if part != "[key]"), error["type"]
    if kind == "extra_forbidden":
        fix = likely_fix(str(location[-1]), [*keys_at(model, location[:-1]), *also])
        return Problem(location, f"there is no such key: {fix}")
    text = _SHOULD_BE.get(kind) or error["msg"].removeprefix("Value error, ")
    text = text.removeprefix("Input ").replace("Tuple ", "the list ").replace("String ", "")
    if kind not in ("missing", "value_error") and isinstance(error["input"], str | int | float):
        text += f" (it is {reprlib.repr(error['input'])})"
    return Problem(location, text.replace(" after validation", ""))
