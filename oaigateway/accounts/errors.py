"""What can go wrong with accounts."""

from oaigateway.errors import Error, UsageError


class AccountError(UsageError):
    """Keeps its message and values apart, so that a page can translate it."""

    def __init__(self, message: str, **values: object) -> None:
        super().__init__(message % values)
        self.message = message
        self.values = values


class TooManyAttemptsError(Error):
    def __init__(self, wait: int) -> None:
        self.wait = wait
        self.minutes = -(-wait // 60)
        super().__init__(f"Too many attempts to sign in. Try again in {self.minutes} min.")
