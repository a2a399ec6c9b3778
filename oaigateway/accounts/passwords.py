"""Passwords are kept as salted scrypt hashes."""

import secrets
from unicodedata import normalize

from werkzeug.security import check_password_hash, generate_password_hash

from oaigateway.accounts.errors import AccountError
from oaigateway.messages import N_

MIN_LENGTH = 10
MAX_LENGTH = 256
METHOD = "scrypt"
# Without the letters and digits that look alike.
_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"


def random_password() -> str:
    return "-".join("".join(secrets.choice(_ALPHABET) for _ in range(4)) for _ in range(4))


def hashed(password: str) -> str:
    if not MIN_LENGTH <= len(password) <= MAX_LENGTH:
        raise AccountError(
            N_("A password needs from %(least)s to %(most)s characters."), least=MIN_LENGTH, most=MAX_LENGTH
        )
    return generate_password_hash(_composed(password), METHOD)


def matches(password_hash: str | None, password: str) -> bool:
    """Takes as long without a hash, so that timing does not tell which names exist."""
    if password_hash is None:
        generate_password_hash(_composed(password), METHOD)
        return False
    return check_password_hash(password_hash, _composed(password))


def _composed(password: str) -> str:
    # Keyboards differ in whether č is one character or two.
    return normalize("NFKC", password.encode(errors="replace").decode())
