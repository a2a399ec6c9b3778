"""The reference material beside the checkout, read in place."""

import csv
import importlib.util
import sys
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


@cache
def schema_check():
    spec = importlib.util.spec_from_file_location("check", SHARED / "standards/schemas/check.py")
    module = importlib.util.module_from_spec(spec)
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        spec.loader.exec_module(module)
    finally:
        sys.dont_write_bytecode = before
    return module


def manifest(*folders):
    """The rows of MANIFEST.tsv for files under these corpus folders."""
    with (SHARED / "corpus/MANIFEST.tsv").open(encoding="utf-8", newline="") as file:
        return [row for row in csv.DictReader(file, delimiter="\t") if row["file"].startswith(folders)]
