"""Output files: whole or not at all, and never in place of an input."""

import gzip
import os
import re
import shutil
import sys
import uuid
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO, Self, cast

from oaigateway.errors import FileError, UsageError
from oaigateway.files.inputs import STANDARD_INPUT, Input
from oaigateway.gateway import Gateway

Destination = str | os.PathLike[str] | BinaryIO


def destination(output: str | None, *, binary: bool = False) -> Destination:
    """What `-o` names; by default, standard output."""
    if output is not None and output != "-":
        return output
    if binary and sys.stdout.isatty():
        raise UsageError("This format cannot be shown in a terminal. Name a file with -o.")
    return sys.stdout.buffer


def files_read(inputs: Iterable[Input]) -> list[Path]:
    return [one.path or Path("/dev/stdin") for one in inputs if one.path or one.name == STANDARD_INPUT]


def files_of(gateway: Gateway) -> list[Path]:
    location = gateway.settings.database_location
    store = [Path(location + ending) for ending in ("", "-wal", "-shm")]
    return [*store, Path(gateway.settings.file)]


class Output:
    """One file, or with `in_parts` the files NAME-001.EXT, NAME-002.EXT and so on.

    They are written under temporary names and get their own together, at `keep`.
    """

    def __init__(self, to: Destination, *, inputs: Iterable[Path] = (), in_parts: bool = False) -> None:
        self._path = Path(to) if isinstance(to, str | os.PathLike) else None
        self._stream = None if isinstance(to, str | os.PathLike) else to
        self._inputs = {identity for path in inputs if (identity := _identity(path))}
        self._in_parts = in_parts
        self._open = ExitStack()
        self._written: list[tuple[Path, Path]] = []
        if self._path is None:
            if in_parts:
                raise UsageError("Output that is cut into files needs a name for them: add -o FILE.")
        elif self._path.is_dir():
            raise UsageError(f"{self._path} is a folder. Name a file in it.")
        elif not self._path.parent.is_dir():
            raise UsageError(f"{self._path} cannot be written: there is no folder {self._path.parent}.")
        else:
            self._check(self._name(1))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        with suppress(OSError):
            self._open.close()
        for temporary, _ in self._written:
            temporary.unlink(missing_ok=True)
        if isinstance(error, OSError) and self._path and not isinstance(error, BrokenPipeError):
            raise FileError(f"{self._path} cannot be written: {error.strerror or error}.") from None

    def next_file(self) -> BinaryIO:
        self._open.close()
        if self._stream is not None:
            self._open.callback(self._stream.flush)
            return self._stream
        name = self._name(len(self._written) + 1)
        self._check(name)
        if name.exists() and (
            not name.is_file() or (name.absolute().parts[1:2] == ("dev",) and name.is_symlink())
        ):
            return self._open.enter_context(name.open("ab"))  # a pipe or a device
        temporary = name.resolve().with_name(f".{uuid.uuid4().hex}.part")
        file = self._open.enter_context(temporary.open("xb"))
        self._written.append((temporary, name))
        self._open.callback(os.fsync, file.fileno())
        self._open.callback(file.flush)
        if name.suffix.lower() == ".gz":
            return cast(BinaryIO, self._open.enter_context(gzip.GzipFile("", "wb", 6, file, mtime=0)))
        return file

    def keep(self, *, complete: bool = True) -> list[Path]:
        """The files' names. Incomplete output never takes the place of an earlier file."""
        self._open.close()
        beside = not complete and any(name.exists() for _, name in self._written)
        kept = []
        for temporary, name in self._written:
            final = _marked(name, ".incomplete") if beside else name
            self._check(final)
            if final.exists():
                shutil.copymode(final, temporary)
            temporary.replace(final.resolve())
            kept.append(final)
        return kept

    def left_over(self) -> Path | None:
        """A part from an earlier, longer run, which could be taken for one of these."""
        following = self._name(len(self._written) + 1) if self._in_parts else None
        return following if following and following.exists() else None

    def _name(self, number: int) -> Path:
        assert self._path is not None
        return _marked(self._path, f"-{number:03}") if self._in_parts else self._path

    def _check(self, name: Path) -> None:
        if _identity(name) in self._inputs:
            raise UsageError(f"{name} is read by this command, and would be overwritten. Name another file.")


def _marked(path: Path, mark: str) -> Path:
    ending = re.search(r"(?i)(?<=.)(?:\.\w+)?(?:\.gz)?$", path.name)
    at = ending.start() if ending else len(path.name)
    return path.with_name(path.name[:at] + mark + path.name[at:])


def _identity(path: Path) -> tuple[int, int] | None:
    with suppress(OSError, ValueError):
        if path.is_file():
            status = path.stat()
            return status.st_dev, status.st_ino
    return None
