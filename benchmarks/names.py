"""How many real names stay whole, and how many lists of them come apart exactly. Scale has no effect."""

import sys
from collections.abc import Iterator

from benchmarks.common import Figure
from benchmarks.name_samples import CORPUS, creators, dblp_acm_authors, joined, ris_authors, singles


def run(scale: float) -> Iterator[Figure]:
    if not CORPUS.is_dir():
        print(f"No corpus at {CORPUS}: the figures for names are left out.", file=sys.stderr)
        return
    for label, files, (whole, exact) in (
        ("OAI-PMH creators", creators(), (99.5, 98.0)),
        ("RIS authors", ris_authors(), (None, None)),
        ("DBLP and ACM authors", dblp_acm_authors(), (None, None)),
    ):
        score = singles(files)
        yield Figure(f"{label}: {score.total:,} names kept whole", score.percent, None, "%", at_least=whole)
        for way, score in joined(files).items():
            name = f"{label}: {score.total:,} lists joined with {way}"
            yield Figure(name, score.percent, None, "%", at_least=exact)
