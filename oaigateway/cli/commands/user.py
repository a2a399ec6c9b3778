"""`oaigateway user`."""

import sys

import click

from oaigateway.cli.common import json_option, open_gateway, print_json, printable, say

_ROLES = click.Choice(["administrator", "librarian", "researcher"])
_person_option = click.option("--person", metavar="ID", help="The person record of a researcher.")
_random_option = click.option("--random-password", is_flag=True, help="Make up a password and print it.")


def _password(random: bool) -> str:
    from oaigateway.accounts import random_password

    if random:
        return random_password()
    if sys.stdin.isatty():
        return str(click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    if line := sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n"):
        return line
    raise click.UsageError("Give the password on standard input, or use --random-password.")


@click.group("user")
def command() -> None:
    """Manage the accounts of the console.

    A password is asked for, or read from standard input when that is not a terminal.

    \b
    Example:
      oaigateway user add ana --role administrator
    """


@command.command()
@click.argument("name")
@click.option("--role", type=_ROLES, help="Default: administrator for the first account, then librarian.")
@click.option("--full-name", default="", metavar="TEXT", help="The name that pages show.")
@_person_option
@_random_option
def add(name: str, role: str | None, full_name: str, person: str | None, random_password: bool) -> None:
    """Make an account."""
    from oaigateway import accounts

    gateway = open_gateway()
    role = role or ("librarian" if accounts.everyone(gateway) else "administrator")
    password = _password(random_password)
    account = accounts.create(gateway, name, password, role, full_name=full_name, person=person)
    say(f"Added the {account.role} {account.name}, who can now sign in at /admin.")
    if random_password:
        click.echo(password)


@command.command("list")
@json_option
def list_(as_json: bool) -> None:
    """List the accounts."""
    from oaigateway import accounts

    found = accounts.everyone(open_gateway())
    if as_json:
        print_json([account._asdict() for account in found])
        return
    if not found:
        say("There are no accounts. Make one with `oaigateway user add NAME`.")
    width = max((len(account.name) for account in found), default=0)
    for account in found:
        click.echo(printable(f"{account.name:{width}}  {account.role:13}  {account.full_name}".rstrip()))


@command.command()
@click.argument("name")
@_random_option
def password(name: str, random_password: bool) -> None:
    """Set a new password, and sign the account out everywhere."""
    from oaigateway import accounts

    chosen = _password(random_password)
    accounts.set_password(open_gateway(), name, chosen)
    say(f"{name} has a new password.")
    if random_password:
        click.echo(chosen)


@command.command()
@click.argument("name")
@click.option("--role", type=_ROLES)
@click.option("--full-name", metavar="TEXT", help="The name that pages show.")
@_person_option
def change(name: str, role: str | None, full_name: str | None, person: str | None) -> None:
    """Change an account's role, full name or person record."""
    from oaigateway import accounts

    if role is None and full_name is None and person is None:
        raise click.UsageError("Say what to change: --role, --full-name or --person.")
    account = accounts.change(open_gateway(), name, role=role, full_name=full_name, person=person)
    say(f"Changed the {account.role} {account.name}.")


@command.command()
@click.argument("name")
def remove(name: str) -> None:
    """Remove an account. What it changed stays in the history."""
    from oaigateway import accounts

    accounts.remove(open_gateway(), name)
    say(f"Removed {name}.")
