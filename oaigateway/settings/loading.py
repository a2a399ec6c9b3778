"""Reading and checking the settings."""

import difflib
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec
from msgspec import inspect

from crosswalks.saved_text import TYPE_WORDS, read_saved_text
from oaigateway.errors import FileError, SettingsError
from oaigateway.settings.root import Settings

DEFAULT_FILE = "oaigateway.toml"


def load_settings(file: str | Path | None = None) -> Settings:
    """From the named file, else `OAIGATEWAY_CONFIG`, else `oaigateway.toml` here, else the defaults."""
    named = file or os.environ.get("OAIGATEWAY_CONFIG")
    path = Path(named or DEFAULT_FILE).absolute()
    data: dict[str, Any] = {}
    if named or path.exists():
        try:
            data = tomllib.loads(read_saved_text(path))
        except FileError as error:
            raise SettingsError(str(error)) from None
        except tomllib.TOMLDecodeError as error:
            raise SettingsError(
                f"{path} is not valid TOML: {error}. Text goes between straight quotes, and a Windows path"
                " between single ones."
            ) from None
    if database := os.environ.get("OAIGATEWAY_DATABASE"):
        location = database.removeprefix("sqlite:///")
        data["database"] = location if "://" in location else str(Path(location).absolute())
    if (broker := os.environ.get("OAIGATEWAY_BROKER")) and isinstance(data.setdefault("cluster", {}), dict):
        data["cluster"]["broker"] = broker
    return settings_from(data, path)


def settings_from(data: Mapping[str, Any], file: Path) -> Settings:
    try:
        return _section(Settings, data, "", _file=str(file))  # type: ignore[no-any-return]
    except ValueError as error:
        raise SettingsError(
            f"{file}: {str(error).rstrip('.')}{'' if str(error).endswith('?') else '.'}"
        ) from None


def _section(section: type, data: Mapping[str, Any], place: str, **own: str) -> Any:
    """Convert one table, its inner tables first, so that an error names the table it is in."""
    info = inspect.type_info(section)
    assert isinstance(info, inspect.StructType)
    types = {one.encode_name: one.type for one in info.fields if not one.encode_name.startswith("_")}
    where = f"in [{place}]" if place else "at the top level"
    converted = dict(data)
    for key, value in data.items():
        if key not in types:
            near = difflib.get_close_matches(key.lower(), types, 1, cutoff=0)
            raise ValueError(f"unknown key '{key}' {where}. The nearest valid one is '{near[0]}'")
        inner, expected = f"{place}.{key}".lstrip("."), types[key]
        if isinstance(value, dict) and isinstance(expected, inspect.StructType):
            converted[key] = _section(expected.cls, value, inner)
        elif isinstance(value, dict) and isinstance(
            table := getattr(expected, "value_type", None), inspect.StructType
        ):
            if plain := next((name for name, one in value.items() if not isinstance(one, dict)), None):
                raise ValueError(f"'{plain}' must be in a named table, such as [{inner}.main]")
            converted[key] = {
                name: _section(table.cls, one, f"{inner}.{name}") for name, one in value.items()
            }
    try:
        return msgspec.convert(converted | own, section)
    except msgspec.ValidationError as error:
        raise ValueError(f"{where}, {_plain(str(error))}") from None


def _plain(message: str) -> str:
    message, _, path = message.partition(" - at `$.")
    message = re.sub(
        r"`(\w+)(?: \| null)?`", lambda match: TYPE_WORDS.get(match[1], f"'{match[1]}'"), message
    )
    message = message.replace("Object missing required field", "this key is missing:")
    message = message.replace("Invalid enum value", "cannot be").replace("Expected", "must be")
    return f"{path.rstrip('`')} {message.replace(', got ', ', not ')}".strip()
