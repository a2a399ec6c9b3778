"""The command line. Internal; the commands and their flags are the contract."""

from oaigateway.cli.main import main

__all__ = ["main"]
