"""What can go wrong with accounts."""

from oaigateway.errors import Error, UsageError
from oaigateway.messages import TranslatableError


class AccountError(TranslatableError, UsageError):
    """An account cannot be made or changed as asked."""


class TooManyAttemptsError(Error):
    def __init__(self, wait: int) -> None:
        self.wait = wait
        self.minutes = -(-wait // 60)
        super().__init__(f"Too many attempts to sign in. Try again in {self.minutes} min.")
