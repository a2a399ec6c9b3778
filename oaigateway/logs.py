"""Where our log messages go, and in which form."""

import json
import logging
import re
import sys
from datetime import UTC, datetime

_CONTROLS = re.compile(r"[\x00-\x08\x0a-\x1f\x7f-\x9f]")


class _StandardError(logging.Handler):
    # Looks the stream up each time, because progress bars and tests replace it.
    def emit(self, record: logging.LogRecord) -> None:
        try:
            sys.stderr.write(self.format(record) + "\n")
        except (OSError, ValueError):
            self.handleError(record)


def _time(record: logging.LogRecord) -> str:
    return datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")[:-6] + "Z"


class _Text(logging.Formatter):
    def __init__(self, *, timed: bool) -> None:
        super().__init__()
        self._timed = timed

    def formatMessage(self, record: logging.LogRecord) -> str:
        # Text from records and partners must not steer the terminal or forge a line.
        message = _CONTROLS.sub(" ", record.message)
        return f"{_time(record)} {record.levelname} {message}" if self._timed else message


class _Json(logging.Formatter):
    """One object a line. `extra={"fields": {...}}` adds keys."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": _time(record),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


handler = _StandardError()


def _start(formatter: logging.Formatter) -> None:
    handler.setFormatter(formatter)
    logger = logging.getLogger("oaigateway")
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)


def log_to_terminal() -> None:
    _start(_Text(timed=False))


def log_as_service(log_format: str) -> None:
    _start(_Json() if log_format == "json" else _Text(timed=True))
