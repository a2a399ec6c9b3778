"""Commissions, their verdicts and their rank lists. Persons, journals and results are ordinary records."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sqlalchemy import Column, Connection, Integer, Table, Text, delete

from oaigateway.store.sql import Key, fetch, insert_rows, metadata, run_many

commissions = Table(
    "research_commissions",
    metadata,
    Column("id", Key, primary_key=True),
    Column("name", Text, nullable=False),
    Column("rule_book", Key, nullable=False),
    Column("area", Key, nullable=False),
    Column("appointed_by", Text, nullable=False),
    Column("appointed_on", Text, nullable=False),
    Column("members", Text, nullable=False),
)

# A subject is a record's key, or `issn:`, `isbn:` or `title:` and a value: a journal needs no record.
verdicts = Table(
    "research_verdicts",
    metadata,
    Column("commission", Key, primary_key=True),
    Column("subject", Key, primary_key=True),
    Column("first_year", Integer, primary_key=True),
    Column("last_year", Integer, nullable=False),
    Column("code", Key, nullable=False),
    Column("label", Text, nullable=False),
)

# A line of a rank list is here once for each ISSN and once for the title.
ranks = Table(
    "research_ranks",
    metadata,
    Column("commission", Key, primary_key=True),
    Column("subject", Key, primary_key=True),
    Column("year", Integer, primary_key=True),
    Column("discipline", Key, primary_key=True),
    # The line's first subject, which tells two journals of one title apart.
    Column("journal", Key, primary_key=True),
    # Both are 0 where the list gives the class itself; otherwise the code is empty.
    Column("rank", Integer, nullable=False),
    Column("total", Integer, nullable=False),
    Column("code", Key, nullable=False),
)

# The ends of a verdict that holds for all time.
EVER = range(10_000)


class Commission(NamedTuple):
    id: str
    name: str
    rule_book: str
    area: str
    appointed_by: str = ""
    appointed_on: str = ""
    members: str = ""


class Verdict(NamedTuple):
    subject: str
    first_year: int
    last_year: int
    code: str
    label: str

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)


class Rank(NamedTuple):
    subject: str
    year: int
    discipline: str
    journal: str
    rank: int
    total: int
    code: str


def all_commissions(connection: Connection) -> list[Commission]:
    sql = f"SELECT {', '.join(Commission._fields)} FROM research_commissions ORDER BY id"
    return [Commission(*row) for row in fetch(connection, sql)]


def save_commission(connection: Connection, commission: Commission) -> None:
    connection.execute(delete(commissions).where(commissions.c.id == commission.id))
    insert_rows(connection, commissions, [commission])


def remove_commission(connection: Connection, commission: str) -> None:
    for column in (commissions.c.id, verdicts.c.commission, ranks.c.commission):
        connection.execute(delete(column.table).where(column == commission))


def verdicts_of(connection: Connection, commission: str, subject: str | None = None) -> list[Verdict]:
    sql = f"SELECT {', '.join(Verdict._fields)} FROM research_verdicts WHERE commission = ?"
    if subject is None:
        rows = fetch(connection, f"{sql} ORDER BY subject, first_year", [commission])
    else:
        rows = fetch(connection, f"{sql} AND subject = ? ORDER BY first_year", [commission, subject])
    return [Verdict(*row) for row in rows]


def replace_verdicts(connection: Connection, commission: str, subject: str, new: Sequence[Verdict]) -> None:
    connection.execute(delete(verdicts).filter_by(commission=commission, subject=subject))
    insert_rows(connection, verdicts, [(commission, *verdict) for verdict in new])


def ranks_of(connection: Connection, commission: str, subject: str) -> list[Rank]:
    sql = f"SELECT {', '.join(Rank._fields)} FROM research_ranks WHERE commission = ? AND subject = ?"
    return sorted(Rank(*row) for row in fetch(connection, sql, [commission, subject]))


def save_ranks(connection: Connection, commission: str, new: Sequence[Rank]) -> None:
    run_many(
        connection,
        "INSERT INTO research_ranks (commission, subject, year, discipline, journal, rank, total, code)"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (commission, subject, year, discipline, journal)"
        " DO UPDATE SET rank = excluded.rank, total = excluded.total, code = excluded.code",
        [(commission, *rank) for rank in new],
    )


def clear_ranks(connection: Connection, commission: str, years: Iterable[int]) -> None:
    connection.execute(delete(ranks).where(ranks.c.commission == commission, ranks.c.year.in_(list(years))))


def journals_by_year(connection: Connection, commission: str) -> dict[int, int]:
    sql = "SELECT year, count(DISTINCT journal) FROM research_ranks WHERE commission = ? GROUP BY year"
    return dict(sorted(fetch(connection, sql, [commission])))
