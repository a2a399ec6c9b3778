"""Moving fields from where one catalogue keeps them to where another wants them."""

from pathlib import Path

from msgspec import structs

from crosswalks.data_files import FOLDER
from crosswalks.errors import FileError, UsageError
from crosswalks.marc import marcxml, originals
from crosswalks.marc.copies import pair_up
from crosswalks.marc.fields import Field, MarcRecord, insert
from crosswalks.marc.marc21 import as_marc21
from crosswalks.marc.migration_table import Place, Rule, Table, read_table
from crosswalks.marc.strict import strict
from crosswalks.marc.unimarc import as_unimarc
from crosswalks.model import Original, Record
from crosswalks.registry import Context
from crosswalks.saved_text import read_saved_text
from crosswalks.terms import WORKS

SUPPLIED = FOLDER / "migrations"
NONE = "none"

# A field's position in its record, and a subfield's in its field.
Position = tuple[int, int]


def _parts(field: Field) -> list[tuple[str, str]]:
    return field.subfields if field.indicators else [("", field.data)]


def _made(target: Place, text: str, indicators: str = "  ") -> Field:
    if not target.code and target.tag < "010":
        return Field(target.tag, data=text)
    return Field(target.tag, indicators or "  ", [(target.code, text)])


class _Run:
    """One record on its way through a table."""

    def __init__(self, marc: MarcRecord, table: Table) -> None:
        self.marc = marc
        self.table = table
        self.rules = table.rules
        self.taken: set[Position] = set()
        # What stays in its own field, in the place of its first source.
        self.stays: dict[Position, list[tuple[str, str]]] = {}
        self.moved: dict[tuple[int, str], list[tuple[int, tuple[str, str]]]] = {}
        self.added: list[Field] = []
        self.left: list[str] = []
        self._by_tag: dict[str, list[int]] = {}
        for at, field in enumerate(marc.fields):
            self._by_tag.setdefault(field.tag, []).append(at)

    def found(self, rule: Rule) -> list[tuple[Position, str, str]]:
        """The position, code and text of each subfield that the rule takes, in the record's order."""
        found = []
        for at in sorted({at for place in rule.sources for at in self._by_tag.get(place.tag, ())}):
            field = self.marc.fields[at]
            codes = {place.code for place in rule.sources if place.tag == field.tag}
            for within, (code, text) in enumerate(_parts(field)):
                if "" in codes or code in codes:
                    found.append(((at, within), code, text))
        self.taken.update(position for position, _, _ in found)
        return found

    def follow(self, rule: Rule) -> None:
        if not rule.sources:
            self.added += (_made(target, rule.text) for target in rule.targets)
            return
        found = [one for one in self.found(rule) if one[2].strip()]
        if rule.how == "join":
            found = _joined(found, rule.text)
        elif rule.text:
            found = [(position, code, f"{rule.text} {text.strip()}") for position, code, text in found]
        for position, code, text in found:
            at, within = position
            for target in rule.targets:
                pair = (target.code or code, text)
                if rule.how == "each" or (target.tag < "010" and not target.code):
                    self.added.append(_made(target, text))
                elif target.tag == self.marc.fields[at].tag:
                    self.stays.setdefault(position, []).append(pair)
                else:
                    self.moved.setdefault((at, target.tag), []).append((within, pair))

    def copies(self, rules: list[Rule]) -> None:
        sourced = [rule for rule in rules if rule.sources]
        found = [self.found(rule) for rule in sourced]
        if len(sourced) == 2 and sourced[0].sources[0].tag != sourced[1].sources[0].tag:
            ordered = sorted(
                (position, not at, text.strip()) for at, one in enumerate(found) for position, _, text in one
            )
            rows: list[tuple[str, ...]] = list(pair_up([(is_mark, text) for _, is_mark, text in ordered]))
        else:
            rows = _copy_rows(found)
        for row in rows:
            texts = dict(zip(sourced, row, strict=True))
            fields: dict[str, Field] = {}
            for rule in rules:
                for target in rule.targets if texts.get(rule) or not rule.sources else ():
                    if text := " ".join(filter(None, (rule.text, texts.get(rule)))):
                        fields.setdefault(target.tag, Field(target.tag, "  ", [])).subfields.append(
                            (target.code, text)
                        )
            self.added += fields.values()

    def result(self) -> MarcRecord:
        for rule in self.rules:
            if rule.how in ("move", "each", "join"):
                self.follow(rule)
        self.copies([rule for rule in self.rules if rule.how == "copy"])
        fields = [kept for at in range(len(self.marc.fields)) if (kept := self._kept(at))]
        for (at, tag), pairs in self.moved.items():
            subfields = [pair for _, pair in sorted(pairs, key=lambda one: one[0])]
            insert(fields, Field(tag, self.marc.fields[at].indicators or "  ", subfields))
        for field in sorted(self.added, key=lambda one: one.tag):
            insert(fields, field)
        return MarcRecord(self.marc.leader, fields, self.marc.unimarc)

    def _kept(self, at: int) -> Field | None:
        field = self.marc.fields[at]
        kept, dropped, named = self.table.fate(field.tag)
        subfields = []
        for within, (code, text) in enumerate(_parts(field)):
            taken = (at, within) in self.taken
            if (at, within) in self.stays:
                subfields += self.stays[at, within]
            elif not field.indicators and named:
                return field
            elif not taken and {"", code} & kept and not {"", code} & dropped:
                subfields.append((code, text))
            elif not taken and text.strip():
                self.left.append(f"{field.tag}${code}" if code else field.tag)
        if not subfields:
            return None
        return (
            Field(field.tag, field.indicators, subfields)
            if field.indicators
            else Field(field.tag, data=subfields[0][1])
        )


def _joined(found: list[tuple[Position, str, str]], mark: str) -> list[tuple[Position, str, str]]:
    """One text for each field, in the place of its first part."""
    separator = f"{mark} " if mark in ("", ".", ",") else f" {mark} "
    joined: dict[int, tuple[Position, str, str]] = {}
    for position, code, text in found:
        if first := joined.get(position[0]):
            position, code, text = first[0], first[1], first[2].removesuffix(mark) + separator + text.strip()
        joined[position[0]] = (position, code, text.strip())
    return list(joined.values())


def _copy_rows(found: list[list[tuple[Position, str, str]]]) -> list[tuple[str, ...]]:
    """Subfields of one field belong to one copy; of several fields, the n-th of each do."""
    if len(found) > 1 and all(len({position[0] for position, _, _ in one}) == len(one) for one in found):
        places = sorted({position[0] for one in found for position, _, _ in one})
        if len(places) < sum(map(len, found)) and len(places) == max(map(len, found)):
            by_field = [{position[0]: text.strip() for position, _, text in one} for one in found]
            return [tuple(texts.get(at, "") for texts in by_field) for at in places]
    columns = [[text.strip() for _, _, text in one] for one in found]
    count = max(map(len, columns), default=0)
    rows = (
        tuple(one[at] if at < len(one) else one[0] if len(one) == 1 else "" for one in columns)
        for at in range(count)
    )
    return [row for row in rows if any(row)]


class Migration:
    def __init__(self, name: str, table: Table | None) -> None:
        self.name = name
        self._table = table

    def run(self, marc: MarcRecord) -> tuple[MarcRecord, list[str]]:
        """The migrated record, and each subfield that the table gave no place."""
        if self._table is None or self._table.only not in ("", "unimarc" if marc.unimarc else "marc21"):
            return marc, []
        run = _Run(marc, self._table)
        return run.result(), run.left

    def migrated(self, record: Record) -> MarcRecord:
        """The fields of a record that was read from MARC. What was left out is noted in its original."""
        assert record.original is not None
        in_flavour = (
            as_unimarc if originals.parsed(record.original).unimarc and record.kind in WORKS else as_marc21
        )
        marc, record.original.cache["left"] = self.run(in_flavour(record, Context()))
        return marc

    def apply(self, record: Record) -> Record:
        """The record as if it had come in the new layout. One that was not read from MARC is unchanged."""
        if originals.marc_of(record) is None:
            return record
        marc = self.migrated(record)
        original = Original("marcxchange", marcxml.to_marcxchange(strict(marc)))
        original.cache.update(marc=marc, migrated=True)
        return structs.replace(originals.read(original), aliases=record.aliases)


def supplied_names() -> list[str]:
    return sorted(path.stem for path in SUPPLIED.glob("*.csv"))


def supplied_table(name: str) -> str:
    if name not in supplied_names():
        raise UsageError(
            f"There is no supplied table '{name}'. The tables are: {', '.join(supplied_names())}."
        )
    return (SUPPLIED / f"{name}.csv").read_text(encoding="utf-8")


def load_migration(name: str | Path) -> Migration:
    """A supplied table by name, a CSV file, or `none`, which also turns off the choice of one by sight."""
    if str(name) == NONE:
        return Migration(NONE, None)
    if str(name) in supplied_names():
        return Migration(str(name), read_table(supplied_table(str(name)), str(name)))
    try:
        return Migration(str(name), read_table(read_saved_text(Path(name)), str(name)))
    except FileError as error:
        raise UsageError(f"{error} The supplied tables are: {', '.join(supplied_names())}.") from None
