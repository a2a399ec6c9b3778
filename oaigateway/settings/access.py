"""The keys that say how another server is reached."""

import re
from typing import Annotated

from msgspec import Meta, field

from oaigateway.settings.adapting import Adapting
from oaigateway.settings.base import check_url


class Access(Adapting, frozen=True, kw_only=True):
    timeout: Annotated[float, Meta(gt=0, le=86400)] = 120
    max_response_mb: Annotated[int, Meta(ge=1, le=2000)] = 100
    username: str | None = None
    # Keys that end in `_env` name environment variables, so that the file holds no secret.
    password_env: str | None = None
    headers: dict[str, str] = field(default_factory=dict)
    headers_env: dict[str, str] = field(default_factory=dict)
    query_env: dict[str, str] = field(default_factory=dict)
    # Left out: as the environment says. Empty: none.
    proxy: str | None = None
    ca_file: str | None = None

    def __post_init__(self) -> None:
        if inherited := getattr(super(), "__post_init__", None):
            inherited()
        if self.password_env and not self.username:
            raise ValueError("password_env needs a username")
        if self.proxy:
            check_url("proxy", self.proxy)
        for name in (*self.headers, *self.headers_env):
            if not re.fullmatch(r"[A-Za-z0-9_-]+", name):
                raise ValueError(f"'{name}' cannot name an HTTP header")
        for name, value in self.headers.items():
            if not re.fullmatch(r"[!-~][ -~]*", value):
                raise ValueError(f"the header {name} must be one line of ASCII text")
        variables = (self.password_env or "_", *self.headers_env.values(), *self.query_env.values())
        if not all(re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", variable) for variable in variables):
            raise ValueError(
                "a key that ends in _env takes the name of an environment variable, not its value"
            )
