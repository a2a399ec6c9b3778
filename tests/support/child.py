"""What a child process of a test runs. It imports little, so that the child starts quickly."""

import os

from oaigateway.cli import main


def run_command(arguments, database):
    os.environ["OAIGATEWAY_DATABASE"] = database
    main(arguments)
