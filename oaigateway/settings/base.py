"""What every section of the settings shares."""

import re

from msgspec import Struct

_UNITS = {"s": 1, "m": 60, "h": 3600, "d": 86400, "w": 604800}


class Section(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """A TOML table. To refuse a value, raise ValueError in `__post_init__`; the loader says where it is."""


def seconds(duration: str) -> float:
    """A duration such as `90s`, `30m`, `6h`, `1d` or `2w`."""
    match = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*([smhdw])\s*", duration.lower())
    if not match or not float(match[1]):
        raise ValueError(f'\'{duration}\' is not a duration; write it like "30m", "6h" or "1d"')
    return float(match[1]) * _UNITS[match[2]]


def check_url(key: str, url: str) -> None:
    if not re.fullmatch(r"https?://[^\s/?#]+\S*", url, re.IGNORECASE):
        raise ValueError(f"{key} must be an address that begins with http:// or https://")
