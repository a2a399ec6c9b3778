"""`oaigateway lending`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import click

from oaigateway.cli.common import FAILED, json_option, open_gateway, print_json, printable, say, settings
from oaigateway.cli.table import print_table

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway
    from oaigateway.lending.desk import Line
    from oaigateway.store.lending_readers import Reader

F = TypeVar("F", bound=Callable[..., Any])

OFF = "Lending is off: its pages and commands work only with `[lending] enabled = true` in the settings."
_OTHER_NAMES = {
    **dict.fromkeys(("check-out", "lend", "borrow"), "checkout"),
    **dict.fromkeys(("check-in", "checkin"), "return"),
    **dict.fromkeys(("remove-reader", "delete-reader", "erase"), "erase-reader"),
    "list": "loans",
    "copy": "status",
    "show-reader": "reader",
}


class _Commands(click.Group):
    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        # While it is off, say so before any complaint about arguments.
        if not ctx.resilient_parsing and not {"-h", "--help"} & set(args) and not settings().lending.enabled:
            from oaigateway.errors import UsageError

            raise UsageError(OFF)
        if args[0] in ("reader", "readers") and len(args) > 1:
            spelled = "readers" if args[1] == "list" else f"{args[1]}-reader"
            if spelled in self.commands or spelled in _OTHER_NAMES:
                args = [spelled, *args[2:]]
        return super().resolve_command(ctx, [_OTHER_NAMES.get(args[0], args[0]), *args[1:]])


@click.group("lending", cls=_Commands)
def command() -> None:
    """Readers and loans, when switched on.

    It works only with `[lending] enabled = true` in the settings.

    \b
    Example:
      oaigateway lending add-reader "Alfa, Ana" --card 1001
      oaigateway lending checkout D-0001 --reader 1001
      oaigateway lending return D-0001
    """


def _copy_options(function: F) -> F:
    click.option("--record", default="", metavar="ID", help="The copy's record, if several list it.")(
        function
    )
    return click.option(
        "--source", default="", metavar="NAME", help="The copy's source, if several have it."
    )(function)


def _detail_options(function: F) -> F:
    click.option("--fee-paid/--fee-not-paid", default=None, help="Whether the membership fee is paid.")(
        function
    )
    for name in ("note", "workplace", "address", "phone", "email"):
        click.option(f"--{name}", metavar="TEXT")(function)
    return function


def _given(details: dict[str, str | None]) -> dict[str, str]:
    return {name: text for name, text in details.items() if text is not None}


def _reader(gateway: Gateway, card: str) -> Reader:
    from oaigateway.errors import Error
    from oaigateway.lending import readers

    reader = readers.with_card(gateway, card)
    if reader is None:
        raise Error("No reader has that card number. Look it up with `oaigateway lending readers NAME`.")
    return reader


def _each(
    gateway: Gateway, numbers: Sequence[str], verb: str, as_json: bool, act: Callable[[str], Line]
) -> None:
    """A copy that is refused costs that copy alone."""
    from oaigateway.lending import days, terminal
    from oaigateway.lending.errors import LendingError

    today, done = days.today(gateway.store), []
    for number in numbers:
        try:
            done.append(act(number))
        except LendingError as error:
            say(f"Error: {terminal.refusal(error)}")
            continue
        if not as_json:
            click.echo(printable(terminal.done(verb, done[-1], today)))
    if as_json:
        print_json([terminal.loan_json(line, today) for line in done])
    if len(done) < len(numbers):
        click.get_current_context().exit(FAILED)


def _print_loans(gateway: Gateway, lines: Sequence[Line], as_json: bool, nothing: str) -> None:
    from oaigateway.lending import days, terminal

    today = days.today(gateway.store)
    if as_json:
        print_json([terminal.loan_json(line, today) for line in lines])
    elif lines:
        print_table(terminal.LOAN_HEADS, [terminal.loan_row(line, today) for line in lines])
    else:
        say(nothing)


@command.command()
@click.argument("numbers", metavar="NUMBER...", nargs=-1, required=True)
@click.option(
    "--reader", "--card", "--to", "card", required=True, metavar="CARD", help="The reader's card number."
)
@click.option("--due", metavar="DATE", help="Such as 2027-03-31. Default: after lending.loan_days.")
@_copy_options
@json_option
def checkout(numbers: Sequence[str], card: str, due: str | None, as_json: bool, **where: str) -> None:
    """Lend copies by inventory number."""
    from oaigateway.lending import days, desk

    gateway, day = open_gateway(), days.read_day(due)
    key = _reader(gateway, card).key
    _each(
        gateway,
        numbers,
        "Lent",
        as_json,
        lambda one: desk.check_out(gateway, desk.Wanted(one, **where), key, day),
    )


@command.command("return")
@click.argument("numbers", metavar="NUMBER...", nargs=-1, required=True)
@_copy_options
@json_option
def return_(numbers: Sequence[str], as_json: bool, **where: str) -> None:
    """Take copies back."""
    from oaigateway.lending import desk

    gateway = open_gateway()

    def take_back(number: str) -> Line:
        return desk.take_back(gateway, desk.open_loan(gateway, desk.Wanted(number, **where)).id)

    _each(gateway, numbers, "Returned", as_json, take_back)


@command.command()
@click.argument("numbers", metavar="NUMBER...", nargs=-1, required=True)
@click.option("--due", metavar="DATE", help="Set this due date, even past the limit of renewals.")
@_copy_options
@json_option
def renew(numbers: Sequence[str], due: str | None, as_json: bool, **where: str) -> None:
    """Extend loans by another period."""
    from oaigateway.lending import days, desk

    gateway, day = open_gateway(), days.read_day(due)

    def extend(number: str) -> Line:
        return desk.renew(gateway, desk.open_loan(gateway, desk.Wanted(number, **where)).id, day)

    _each(gateway, numbers, "Renewed", as_json, extend)


@command.command()
@click.argument("number")
@_copy_options
@json_option
def status(number: str, as_json: bool, **where: str) -> None:
    """Show whether a copy is in."""
    from oaigateway.lending import desk, terminal

    found = desk.look_up(open_gateway(), desk.Wanted(number, **where))
    if as_json:
        print_json([terminal.copy_json(standing) for standing in found])
    else:
        print_table(terminal.COPY_HEADS, [terminal.copy_row(standing) for standing in found])


@command.command()
@click.option("--reader", "--card", "card", metavar="CARD", help="Only this reader's.")
@json_option
def loans(card: str | None, as_json: bool) -> None:
    """List the copies that are out."""
    from oaigateway.lending import desk

    gateway = open_gateway()
    lines = (
        desk.on_loan(gateway)[1] if card is None else desk.loans_of(gateway, _reader(gateway, card).key)[0]
    )
    _print_loans(gateway, lines, as_json, "Nothing is on loan.")


@command.command()
@json_option
def overdue(as_json: bool) -> None:
    """List the loans that are past their due date."""
    from oaigateway.lending import desk

    gateway = open_gateway()
    _print_loans(gateway, desk.on_loan(gateway, overdue=True)[1], as_json, "Nothing is overdue.")


@command.command("readers")
@click.argument("text", metavar="[NAME or CARD]", nargs=-1)
@json_option
def list_readers(text: Sequence[str], as_json: bool) -> None:
    """List or find readers."""
    from oaigateway.lending import readers, terminal

    _, found = readers.find(open_gateway(), " ".join(text))
    if as_json:
        print_json([terminal.reader_json(reader) for reader in found])
    elif found:
        print_table(terminal.READER_HEADS, [terminal.reader_row(reader) for reader in found])
    else:
        say("No reader was found. Add one with `oaigateway lending add-reader NAME`.")


@command.command("reader")
@click.argument("card")
@json_option
def show_reader(card: str, as_json: bool) -> None:
    """Show all that is kept about a reader."""
    from oaigateway.lending import days, desk, readers, terminal

    gateway = open_gateway()
    reader = _reader(gateway, card)
    out, returned = desk.loans_of(gateway, reader.key, returned=None)
    if as_json:
        today = days.today(gateway.store)
        lines = [terminal.loan_json(line, today) for line in (*out, *returned)]
        print_json({**terminal.reader_json(reader), "loans": lines})
        return
    for name in readers.DETAILS:
        if text := getattr(reader, name):
            click.echo(printable(f"{name.capitalize():<11}{text}"))
    click.echo(f"{'Fee':<11}{terminal.fee(reader)}\n")
    _print_loans(gateway, [*out, *returned], as_json, "No loans yet.")


@command.command()
@click.argument("name")
@click.option("--card", metavar="CARD", help="The card number. Default: the one after the highest.")
@_detail_options
@json_option
def add_reader(fee_paid: bool | None, as_json: bool, **details: str | None) -> None:
    """Enrol a reader, and print their card number."""
    from oaigateway.lending import readers, terminal

    reader = readers.add(open_gateway(), _given(details), fee_paid=bool(fee_paid))
    if as_json:
        print_json(terminal.reader_json(reader))
    else:
        say("Added the reader. Their card number is:")
        click.echo(printable(reader.card))


@command.command()
@click.argument("old_card", metavar="CARD")
@click.option("--name", metavar="TEXT")
@click.option("--card", metavar="CARD", help="A new card number; the loans stay.")
@_detail_options
@json_option
def edit_reader(old_card: str, fee_paid: bool | None, as_json: bool, **details: str | None) -> None:
    """Change a reader's details."""
    from oaigateway.lending import readers, terminal

    gateway = open_gateway()
    reader = readers.change(gateway, _reader(gateway, old_card).key, _given(details), fee_paid=fee_paid)
    if as_json:
        print_json(terminal.reader_json(reader))
    else:
        print_table(terminal.READER_HEADS, [terminal.reader_row(reader)])


@command.command()
@click.argument("card")
@click.option("--stdin", "from_stdin", is_flag=True, help="Read the password from standard input.")
@json_option
def password(card: str, from_stdin: bool, as_json: bool) -> None:
    """Print a new password for a reader to sign in with."""
    from oaigateway.accounts import random_password
    from oaigateway.lending import sign_ins

    gateway = open_gateway()
    reader = _reader(gateway, card)
    new = sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n") if from_stdin else random_password()
    sign_ins.set_password(gateway, reader.key, new)
    say("The reader can now sign in at /loans, with their card number and this password.")
    if as_json:
        print_json({"card": reader.card, "password": None if from_stdin else new})
    elif not from_stdin:
        click.echo(new)


@command.command()
@click.argument("card")
@click.option("--yes", "-y", is_flag=True, help="Do not ask at a terminal.")
@json_option
def erase_reader(card: str, yes: bool, as_json: bool) -> None:
    """Erase a reader and their past loans for good."""
    from oaigateway.lending import readers

    gateway = open_gateway()
    reader = _reader(gateway, card)
    if not yes and sys.stdin.isatty():
        click.confirm(printable(f"Erase {reader.name} for good?"), abort=True, err=True)
    scrubbed = readers.erase(gateway, reader.key)
    say("Erased the reader. Backups made before now still hold their details.")
    _report_scrub(scrubbed, as_json)


@command.command()
@json_option
def scrub(as_json: bool) -> None:
    """Finish an erasure that another program held up."""
    from oaigateway.store import lending_readers

    if scrubbed := lending_readers.scrub(open_gateway().store):
        say("Erased readers are gone from the database file.")
    _report_scrub(scrubbed, as_json)


def _report_scrub(scrubbed: bool, as_json: bool) -> None:
    from oaigateway.lending.readers import TRACES_LEFT

    if as_json:
        print_json({"complete": scrubbed})
    if not scrubbed:
        say(TRACES_LEFT)
        click.get_current_context().exit(FAILED)
