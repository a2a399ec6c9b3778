"""Plain tables that read well in a terminal, a pipe and a mail from cron."""

from collections.abc import Collection, Sequence

import click

from oaigateway.cli.common import printable


def print_table(heads: Sequence[str], rows: Sequence[Sequence[str]], *, right: Collection[str] = ()) -> None:
    cells = [[" ".join(printable(cell).split()) for cell in row] for row in (heads, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        parts = zip(heads, row, widths, strict=True)
        click.echo(
            "  ".join(cell.rjust(n) if head in right else cell.ljust(n) for head, cell, n in parts).rstrip()
        )
