"""Profiles: rules in a TOML file, built in or the user's own."""

import tomllib
from pathlib import Path
from typing import Any

from adapters.options import OptionError, nearest
from crosswalks.errors import FileError, UsageError
from crosswalks.saved_text import read_saved_text

FOLDER = Path(__file__).parent


def profile_names() -> list[str]:
    return sorted(file.stem for file in FOLDER.glob("*.toml"))


def profile_file(name: str, *folders: Path, key: str = "profile") -> Path:
    """A built-in profile's file, or else the first file of that name in the folders."""
    names = profile_names()
    if (plain := name.strip().lower().replace("_", "-")) in names:
        return FOLDER / f"{plain}.toml"
    candidates = [folder / Path(name).expanduser() for folder in folders]
    try:
        return next(file for file in candidates if file.is_file()).absolute()
    except (StopIteration, OSError):
        if name.lower().endswith(".toml"):
            raise OptionError(f"There is no profile file {candidates[0]}", key) from None
        raise OptionError(
            f"There is no profile '{name}'.{nearest(name, names)} Give a TOML file, or one of:"
            f" {', '.join(names)}",
            key,
        ) from None


def read_profile(file: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_saved_text(file))
    except FileError as error:
        raise UsageError(str(error)) from None
    except tomllib.TOMLDecodeError as error:
        raise UsageError(
            f"{file} is not valid TOML: {error}. Text goes between straight quotes, and a regular expression"
            " or a Windows path between single ones."
        ) from None
