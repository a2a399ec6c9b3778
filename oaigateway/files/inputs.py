"""From what the user names (files, folders, standard input, uploads) to streams of plain bytes."""

import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple, cast

from oaigateway.errors import FileError, UsageError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

HEAD = 64 << 10
STANDARD_INPUT = "standard input"
# Real catalogues shrink 5 to 30 times. Past this size, a file may expand at most this many times.
FREE_EXPANSION, MAX_EXPANSION = 256 << 20, 400
_CLUTTER = re.compile(r"\.|~\$|(?:thumbs\.db|desktop\.ini|__macosx)$", re.IGNORECASE)


class Upload(NamedTuple):
    """A file that is already open. It need not be seekable."""

    name: str
    stream: BinaryIO


Named = str | os.PathLike[str] | Upload


class Input(NamedTuple):
    name: str
    path: Path | None = None
    stream: BinaryIO | None = None
    # Found in a folder, where files that hold no records are to be expected.
    in_folder: bool = False

    @property
    def origin(self) -> str:
        """What a stored record remembers of the file."""
        return _shown(self.path.resolve()) if self.path else self.name


def inputs(named: Iterable[Named] | Named) -> list[Input]:
    """Each file once, a folder's in the order of their names. A wrong name stops the work at the start."""
    found: dict[object, Input] = {}
    for one in [named] if isinstance(named, str | os.PathLike | Upload) else named:
        if isinstance(one, Upload):
            found[id(one.stream)] = Input(one.name, stream=one.stream)
        elif one == "-":
            found["-"] = Input(STANDARD_INPUT, stream=sys.stdin.buffer)
        elif (path := Path(one)).is_dir():
            files = _files_in(path)
            if not files:
                raise FileError(f"{path}: the folder holds no files.")
            for file in files:
                found.setdefault(file.resolve(), Input(_shown(file), file, in_folder=True))
        elif path.exists():
            found[path.resolve()] = Input(_shown(path), path)
        elif re.match(r"https?://", str(one)):
            raise UsageError(f"{one} is an address, not a file. Fetch its records with `oaigateway harvest`.")
        else:
            raise UsageError(f"{path}: there is no such file or folder.")
    return list(found.values())


def _shown(path: Path) -> str:
    return os.fsencode(path).decode(errors="replace")


def _files_in(folder: Path) -> list[Path]:
    def refuse(error: OSError) -> None:
        raise FileError(f"{error.filename} cannot be read: {error.strerror}.")

    files: list[Path] = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not _CLUTTER.match(name)]
        files += (Path(parent, name) for name in names if not _CLUTTER.match(name))
    # page2 comes before page10, and a pipe or a socket would never end.
    return sorted(
        (file for file in files if file.is_file() or not file.exists()),
        key=lambda file: re.sub(r"\d+", lambda number: number[0].zfill(20), str(file)),
    )


@contextmanager
def opened(file: Input) -> Iterator[tuple[bytes, BinaryIO]]:
    """The first 64 KiB, and a stream from the very start. Gzip is told by its bytes and taken off."""
    with ExitStack() as stack:
        stream = stack.enter_context(file.path.open("rb")) if file.path else file.stream
        assert stream is not None
        head, stream = _peeked(stream)
        # Twice covers a .gz file that a web server compressed again.
        for _ in range(2):
            if head.startswith(b"\x1f\x8b"):
                head, stream = _peeked(_buffered(_Expanded(stream)))
        yield head, stream


def _buffered(raw: io.RawIOBase) -> BinaryIO:
    return cast(BinaryIO, io.BufferedReader(raw, HEAD))


def _peeked(stream: BinaryIO) -> tuple[bytes, BinaryIO]:
    head, damage = b"", None
    try:
        while len(head) < HEAD and (more := getattr(stream, "read1", stream.read)(HEAD - len(head))):
            head += more
    except FileError as error:  # what came before the damage is still worth reading
        if not head:
            raise
        damage = error
    if isinstance(stream, io.BufferedReader | io.BytesIO) and stream.seekable():
        stream.seek(-len(head), os.SEEK_CUR)
        return head, stream
    return head, _buffered(_Rejoined(head, stream, damage))


class _Rejoined(io.RawIOBase):
    def __init__(self, head: bytes, rest: BinaryIO, damage: FileError | None) -> None:
        self._head = io.BytesIO(head)
        self._read = getattr(rest, "read1", rest.read)
        self._damage = damage

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        if count := self._head.readinto(buffer):
            return count
        if self._damage:
            raise self._damage
        view = memoryview(buffer)
        data = self._read(len(view))
        view[: len(data)] = data
        return len(data)


class _Expanded(io.RawIOBase):
    def __init__(self, packed: BinaryIO) -> None:
        self._counted = _Counted(packed)
        self._gzip = gzip.GzipFile(fileobj=cast(BinaryIO, self._counted), mode="rb")
        self._size = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        try:
            count = self._gzip.readinto1(buffer)
        except EOFError:
            raise FileError("The gzip file is cut off. Get a whole copy of it.") from None
        except (zlib.error, gzip.BadGzipFile) as error:
            raise FileError(f"The gzip file is damaged ({error}). Get a whole copy of it.") from None
        self._size += count
        if self._size > max(FREE_EXPANSION, MAX_EXPANSION * self._counted.size):
            raise FileError(
                f"The gzip file expands more than {MAX_EXPANSION} times, which is the limit."
                " If you trust it, unpack it first."
            )
        return count


class _Counted:
    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self.size = 0

    def read(self, size: int = -1) -> bytes:
        data = self._stream.read(size)
        self.size += len(data)
        return data
