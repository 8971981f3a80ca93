"""Forms as the API's own request models."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request
from pydantic import BaseModel, ValidationError

from ninehertz.errors import InputError

Model = TypeVar("Model", bound=BaseModel)
_LABELS = {"dbs_start": "DBS start", "timezone": "Time zone"}


async def _fields(request: Request) -> dict[str, str]:
    form = await request.form()
    return {key: value for key, value in form.items() if isinstance(value, str) and key != "csrf"}


Fields = Annotated[dict[str, str], Depends(_fields)]


def parse(model: type[Model], fields: Mapping[str, Any]) -> Model:
    """A field that was left empty is null."""
    try:
        values = {key: None if value == "" else value for key, value in fields.items()}
        return model.model_validate(values, strict=False)
    except ValidationError as error:
        raise InputError(" ".join(map(_message, error.errors()[:5]))) from None


def _message(error: Mapping[str, Any]) -> str:
    name = str(error["loc"][0])
    label = _LABELS.get(name, name.replace("_", " ").capitalize())
    if error["input"] is None or error["type"] in ("missing", "string_too_short"):
        return f"{label} is needed."
    return f"{label}: {error['msg'].removeprefix('Value error, ').rstrip('.')}."
