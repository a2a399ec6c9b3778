"""What the commands share: settings, the gateway, messages and exit statuses."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway
    from oaigateway.settings import Settings

DONE, FAILED, WRONG_USAGE, SOME_REJECTED = 0, 1, 2, 3

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")


def printable(text: str) -> str:
    """Text from records and partners must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def say(message: str) -> None:
    """A message for the user, on standard error."""
    click.echo(printable(message), err=True)


def print_json(result: object) -> None:
    import json

    click.echo(json.dumps(result, ensure_ascii=False, indent=2))


def config_file() -> str | None:
    file: str | None = click.get_current_context().find_root().params.get("config")
    return file


def settings() -> Settings:
    from oaigateway.settings import load_settings

    return load_settings(config_file())


def open_gateway(*, refresh: bool = False, using: Settings | None = None) -> Gateway:
    """The gateway, closed when the command ends. Commands that write or serve records ask for `refresh`."""
    from oaigateway.gateway import Gateway
    from oaigateway.ingest import rewrite

    gateway = click.get_current_context().with_resource(Gateway(using or settings()))
    if refresh:
        told = False

        def tell(_count: int) -> None:
            nonlocal told
            if not told:
                say("Rules, endpoints or formats have changed: bringing the stored records up to date.")
            told = True

        rewrite.refresh(gateway, progress=tell)
    return gateway


def summary(counts: Mapping[str, int]) -> str:
    """`3 added, 0 updated, ...`; the rarer outcomes appear only when they happened."""
    always = ("added", "updated", "unchanged", "deleted", "rejected")
    return ", ".join(f"{count:,} {name}" for name, count in counts.items() if count or name in always)


def exit_status(*, complete: bool, rejected: int) -> int:
    return FAILED if not complete else SOME_REJECTED if rejected else DONE
