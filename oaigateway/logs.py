"""Where our log messages go."""

import logging
import sys


class _StandardError(logging.Handler):
    # Looks the stream up each time, because progress bars and tests replace it.
    def emit(self, record: logging.LogRecord) -> None:
        try:
            sys.stderr.write(self.format(record) + "\n")
        except (OSError, ValueError):
            self.handleError(record)


_handler = _StandardError()


def log_to_terminal() -> None:
    logger = logging.getLogger("oaigateway")
    logger.addHandler(_handler)
    logger.setLevel(logging.INFO)
