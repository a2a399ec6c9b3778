"""The demo, from a built wheel and outside the checkout."""

import os
import re
import signal
import subprocess
import sys

import requests

from tests.support.oai import RemoteEndpoint
from tests.support.processes import running, wait_for
from tests.support.shared import ROOT


def test_the_demo_runs_from_a_wheel_and_leaves_nothing(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    [wheel] = tmp_path.glob("*.whl")
    site, work = tmp_path / "site", tmp_path / "work"
    work.mkdir()
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel]
    subprocess.run(install, check=True, capture_output=True)
    env = os.environ | {"PYTHONPATH": str(site), "TMPDIR": str(work)}
    with running(site / "bin/oaigateway", "demo", "--port", 0, cwd=work, env=env) as demo:
        wait_for(lambda: "corrected" in demo.output() or demo.poll() is not None, 120)
        addresses = re.findall(r"http://\S+", demo.output())
        assert len(addresses) == 6, demo.output()
        for address in addresses:
            reply = requests.get(address, timeout=60)
            assert reply.ok
            assert "<error" not in reply.text
        main, union = (RemoteEndpoint(f"{addresses[0]}{path}") for path in ("oai", "oai/union"))
        assert {"Воденице на реци Тишини: градња, рад и нестанак", "Skele i skeledžije"} < set(main.titles())
        assert all(b"Invented sample record" in header.metadata for header in main.headers())
        assert len(union.headers()) < len(main.headers())
        demo.send_signal(signal.SIGINT)
        assert demo.wait(60) == 0
        assert "Traceback" not in demo.output()
    assert list(work.iterdir()) == []
