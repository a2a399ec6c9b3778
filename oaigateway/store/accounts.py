"""Accounts, their sign-ins, and attempts to sign in."""

from typing import Literal, NamedTuple

from sqlalchemy import BigInteger, Column, Connection, Integer, Table, Text

from oaigateway.store.sql import Key, fetch, metadata

Role = Literal["administrator", "librarian", "researcher"]

accounts = Table(
    "accounts",
    metadata,
    Column("name", Key, primary_key=True),
    Column("role", Key, nullable=False),
    Column("full_name", Text, nullable=False),
    Column("person", Key, nullable=False),
    Column("password_hash", Text, nullable=False),
)

sign_ins = Table(
    "sign_ins",
    metadata,
    Column("token_digest", Key, primary_key=True),
    Column("account", Key, nullable=False),
    Column("expires", BigInteger, nullable=False),
)

sign_in_attempts = Table(
    "sign_in_attempts",
    metadata,
    Column("key", Key, primary_key=True),
    Column("attempts", Integer, nullable=False),
    Column("expires", BigInteger, nullable=False),
)

_SELECT = "SELECT name, role, full_name, person FROM accounts"


class Account(NamedTuple):
    name: str
    role: Role
    full_name: str = ""
    # The key of the person record that a researcher's results hang on.
    person: str = ""

    @property
    def is_staff(self) -> bool:
        return self.role != "researcher"

    @property
    def is_administrator(self) -> bool:
        return self.role == "administrator"


def get(connection: Connection, name: str) -> Account | None:
    rows = fetch(connection, f"{_SELECT} WHERE name = ?", [name])
    return Account(*rows[0]) if rows else None


def everyone(connection: Connection) -> list[Account]:
    return [Account(*row) for row in fetch(connection, f"{_SELECT} ORDER BY name")]


def add(connection: Connection, account: Account, password_hash: str) -> None:
    sql = "INSERT INTO accounts (name, role, full_name, person, password_hash) VALUES (?, ?, ?, ?, ?)"
    fetch(connection, sql, [*account, password_hash])


def update(connection: Connection, account: Account) -> None:
    sql = "UPDATE accounts SET role = ?, full_name = ?, person = ? WHERE name = ?"
    fetch(connection, sql, [account.role, account.full_name, account.person, account.name])


def remove(connection: Connection, name: str) -> None:
    fetch(connection, "DELETE FROM accounts WHERE name = ?", [name])
    _sign_out_everywhere(connection, name)


def password_hash(connection: Connection, name: str) -> str | None:
    rows = fetch(connection, "SELECT password_hash FROM accounts WHERE name = ?", [name])
    return str(rows[0][0]) if rows else None


def set_password_hash(connection: Connection, name: str, hashed: str) -> None:
    fetch(connection, "UPDATE accounts SET password_hash = ? WHERE name = ?", [hashed, name])
    _sign_out_everywhere(connection, name)


def _sign_out_everywhere(connection: Connection, name: str) -> None:
    fetch(connection, "DELETE FROM sign_ins WHERE account = ?", [name])


def add_sign_in(connection: Connection, token_digest: str, name: str, now: int, expires: int) -> None:
    fetch(connection, "DELETE FROM sign_ins WHERE expires <= ?", [now])
    sql = "INSERT INTO sign_ins (token_digest, account, expires) VALUES (?, ?, ?)"
    fetch(connection, sql, [token_digest, name, expires])


def signed_in(connection: Connection, token_digest: str, now: int) -> Account | None:
    sql = f"{_SELECT} JOIN sign_ins ON account = name WHERE token_digest = ? AND expires > ?"
    rows = fetch(connection, sql, [token_digest, now])
    return Account(*rows[0]) if rows else None


def remove_sign_in(connection: Connection, token_digest: str) -> None:
    fetch(connection, "DELETE FROM sign_ins WHERE token_digest = ?", [token_digest])


def attempts(connection: Connection, key: str, now: int) -> tuple[int, int]:
    """How many count against a key, and until when."""
    sql = "SELECT attempts, expires FROM sign_in_attempts WHERE key = ? AND expires > ?"
    rows = fetch(connection, sql, [key, now])
    return (rows[0][0], rows[0][1]) if rows else (0, now)


def add_attempt(connection: Connection, key: str, now: int, expires: int) -> None:
    fetch(connection, "DELETE FROM sign_in_attempts WHERE expires <= ?", [now])
    fetch(
        connection,
        "INSERT INTO sign_in_attempts (key, attempts, expires) VALUES (?, 1, ?)"
        " ON CONFLICT (key) DO UPDATE SET attempts = sign_in_attempts.attempts + 1",
        [key, expires],
    )


def take_back_attempt(connection: Connection, key: str) -> None:
    fetch(connection, "UPDATE sign_in_attempts SET attempts = attempts - 1 WHERE key = ?", [key])


def forget_attempts(connection: Connection, key: str) -> None:
    fetch(connection, "DELETE FROM sign_in_attempts WHERE key = ?", [key])
