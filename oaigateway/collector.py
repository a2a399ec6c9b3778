"""How often Python's garbage collector runs in our own processes."""

import gc


def collect_less_often() -> None:
    """Records make many objects and few cycles."""
    gc.set_threshold(20_000, 20, 20)
