"""The versioned JSON files of a campaign folder."""

import dataclasses
import json
import types
import typing
from pathlib import Path
from typing import Any, TypeVar

from toolkit.errors import ToolError
from toolkit.files import replacing

VERSION = 1
T = TypeVar("T")


def save(path: Path, value: Any) -> None:
    """Writes a dataclass."""
    with replacing(path) as file:
        json.dump({"version": VERSION, **dataclasses.asdict(value)}, file, indent=1)
        file.write("\n")


def load(path: Path, kind: type[T]) -> T:
    """Reads a dataclass, checking every field against its annotation."""
    try:
        data = json.loads(path.read_bytes())
        version = data.get("version") if isinstance(data, dict) else None
        if version != VERSION:
            raise ValueError(f"format version {version}, but this tool reads version {VERSION}")
        return typing.cast(T, _convert(data, kind, "$"))
    except ValueError as error:
        raise ToolError(f"{path}: {error}") from None


def _convert(value: Any, kind: Any, place: str) -> Any:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        return None if value is None else _convert(value, arguments[0], place)
    if origin is typing.Literal and value in arguments:
        return value
    if origin is list and isinstance(value, list):
        return [_convert(item, arguments[0], f"{place}[{i}]") for i, item in enumerate(value)]
    if isinstance(kind, type) and dataclasses.is_dataclass(kind) and isinstance(value, dict):
        fields = {}
        for field in dataclasses.fields(kind):
            if field.name in value:
                fields[field.name] = _convert(
                    value[field.name], field.type, f"{place}.{field.name}"
                )
            elif field.default is dataclasses.MISSING:
                raise ValueError(f"{place}.{field.name} is missing")
        return kind(**fields)
    if type(value) is kind or (kind is float and type(value) is int):
        return value
    raise ValueError(f"{place} cannot be {value!r}")
