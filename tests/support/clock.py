from datetime import datetime


class Clock:
    """A clock that moves only when told."""

    def __init__(self, start="2024-05-01T10:00:00Z"):
        self.set(start)

    def __call__(self):
        return self.now

    def set(self, moment):
        self.now = datetime.fromisoformat(moment).timestamp()

    def tick(self, seconds=1):
        self.now += seconds
