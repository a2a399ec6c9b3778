import sys
from contextlib import closing

from oaigateway.store import Store
from tests.support.processes import running, wait_for

HOLD = """
import sys, time
from oaigateway.store import Store
with Store(sys.argv[1]).locks.holding("a"):
    print("held", flush=True)
    time.sleep(120)
"""


def test_one_holder_at_a_time(gateway, database):
    mine = gateway.store.locks
    with closing(Store(database)) as other:
        with mine.holding("a") as first, mine.holding("a") as again, other.locks.holding("a") as elsewhere:
            assert (first, again, elsewhere) == (True, False, False)
            assert not mine.is_held("b")
            assert other.locks.is_held("a")
        assert not other.locks.is_held("a")


def test_a_killed_holder_frees_its_lock(gateway, database):
    with running(sys.executable, "-c", HOLD, database) as holder:
        wait_for(lambda: "held" in holder.output())
        assert gateway.store.locks.is_held("a")
    wait_for(lambda: not gateway.store.locks.is_held("a"), 10)
