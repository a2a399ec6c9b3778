"""One pass over the files that the user named."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, BinaryIO

from crosswalks.encodings import canonical
from crosswalks.model import Item, Provenance, Rejected
from crosswalks.registry import ReadOptions, get_format
from crosswalks.tables.columns import chosen_meanings
from oaigateway.client.errors import ClientError
from oaigateway.client.saved import read_saved
from oaigateway.errors import FileError
from oaigateway.files import detection
from oaigateway.files.detection import OAI_PMH, XML, UnknownFormatError
from oaigateway.files.inputs import Input, Named, inputs, opened
from oaigateway.files.xml_records import UnknownXmlError, scan_xml

Progress = Callable[[int, int | None, str], None]
# How many warnings and rejected records a result lists. All are counted.
LISTED = 100
_STEP = 500


@dataclass(slots=True)
class FileRead:
    name: str
    format: str = ""
    records: int = 0


class Reading:
    """Iterating gives every record of every file. A file that fails is noted, and the next one is read."""

    def __init__(
        self,
        files: Iterable[Named] | Named,
        *,
        format: str | None = None,
        encoding: str | None = None,
        columns: Mapping[str, str] | None = None,
        progress: Progress | None = None,
        warn: Callable[[str], None] | None = None,
        on_reject: Callable[[Rejected], None] | None = None,
    ) -> None:
        self._format = detection.check_readable(format) if format else None
        self._encoding = canonical(encoding) if encoding else None
        self._columns = dict(columns or {})
        chosen_meanings(self._columns)
        self.inputs = inputs(files)
        self._progress = progress
        self._warn = warn
        self._on_reject = on_reject
        self.files: list[FileRead] = []
        # Why the reading is incomplete.
        self.problems: list[str] = []
        self.warnings: list[str] = []
        self.rejects: list[Rejected] = []
        self.rejected = 0
        self.count = 0
        # Counted by whoever takes the records, where no store does it.
        self.deleted = self.repaired = 0
        # From saved ListSets responses.
        self.set_names: dict[str, str] = {}
        self._names = {file.origin: file.name for file in self.inputs}

    @property
    def complete(self) -> bool:
        return not self.problems

    def name_of(self, origin: str) -> str:
        """A file as the user named it."""
        return self._names.get(origin, origin)

    def warn(self, message: str, *, always: bool = False) -> None:
        if message in self.warnings or (len(self.warnings) > LISTED and not always):
            return
        if len(self.warnings) == LISTED and not always:
            message = "There are more warnings, which are not shown."
        self.warnings.append(message)
        if self._warn:
            self._warn(message)

    def reject(self, rejected: Rejected) -> None:
        """Whoever takes the records reports here each one that it gives up."""
        self.rejected += 1
        if len(self.rejects) < LISTED:
            shown = Rejected(
                place=rejected.place, reason=rejected.reason, id=rejected.id, file=self.name_of(rejected.file)
            )
            self.rejects.append(shown)
            if self._on_reject:
                self._on_reject(shown)

    def as_dict(self) -> dict[str, Any]:
        return {
            "complete": self.complete,
            "files": [{"name": one.name, "format": one.format, "records": one.records} for one in self.files],
            "problems": self.problems,
            "warnings": self.warnings,
            "rejects": [
                {"file": one.file, "place": one.place, "id": one.id, "reason": one.reason}
                for one in self.rejects
            ],
        }

    def __iter__(self) -> Iterator[Item | Rejected]:
        for file in self.inputs:
            read, origin = FileRead(file.name), file.origin
            self.files.append(read)
            for found in self._guarded(file, read):
                found.file = origin
                read.records += 1
                self.count += 1
                if self._progress and self.count % _STEP == 0:
                    self._progress(self.count, None, f"Reading {file.name}")
                yield found
        if not self.problems and not any(one.format for one in self.files):
            self.problems.append("None of the files is in a known format.")

    def _guarded(self, file: Input, read: FileRead) -> Iterator[Item | Rejected]:
        try:
            with opened(file) as (head, stream):
                yield from self._scan(file, read, head, stream)
        except (UnknownFormatError, UnknownXmlError) as error:
            read.format = ""
            if file.in_folder and not detection.should_hold_records(file.name):
                self.warn(f"{file.name} is passed over: it holds no records of a known format.")
            else:
                self.problems.append(f"{file.name}: {error}")
        except (FileError, ClientError) as error:
            self.problems.append(f"{file.name}: {error}")
        except OSError as error:
            self.problems.append(f"{file.name} cannot be read: {error.strerror or error}.")

    def _scan(self, file: Input, read: FileRead, head: bytes, stream: BinaryIO) -> Iterator[Item | Rejected]:
        name = read.format = detection.detect(
            head, file.name, asked=self._format, has_columns=bool(self._columns)
        )
        options = ReadOptions(
            self._encoding, self._columns, lambda message: self.warn(f"{file.name}: {message}")
        )
        if name == OAI_PMH:
            yield from self._responses(stream, options, file)
        elif name == XML:
            for found in scan_xml(head, stream, options, self._format):
                if isinstance(found, Item) and found.original:
                    read.format = found.original.format
                yield found
        elif scan := get_format(name).scan:
            yield from scan(stream, options)
            if not read.records and self._format and head.strip() and not _is_format(head, name):
                raise FileError(
                    f"It has no records in the format {name}. Leave out --format to have it detected."
                )

    def _responses(self, stream: BinaryIO, options: ReadOptions, file: Input) -> Iterator[Item | Rejected]:
        for response in read_saved(stream, options.encoding):
            for code, message in response.errors:
                if code == "idDoesNotExist" and file.in_folder:  # a whole answer, unlike a failed page
                    options.warn("It says that a record does not exist.")
                elif code not in ("noRecordsMatch", "noSetHierarchy"):
                    raise FileError(f"It is an OAI-PMH error, not records: {code[:60]} ({message[:200]}).")
            if response.verb == "ListSets":
                self.set_names.update((spec, name) for spec, name in response.sets() if name)
            elif response.verb in ("ListRecords", "GetRecord"):
                for found in response.items():
                    if isinstance(found, Item) and found.deleted and response.base_url:
                        found.provenance = Provenance(
                            response.base_url, found.id, found.datestamp, "", response.response_date
                        )
                    if isinstance(found, Item) and found.original and (foreign := found.original.foreign):
                        options.warn(
                            f"Records in {foreign.prefix} ({foreign.namespace}) cannot be read."
                            " They can be stored, and are then served as they came."
                        )
                    yield found
            elif response.verb:
                options.warn(f"A response to {response.verb} holds no records.")


def _is_format(head: bytes, name: str) -> bool:
    sniff = get_format("csv" if name == "tsv" else name).sniff
    return sniff is None or sniff(head) > 0
