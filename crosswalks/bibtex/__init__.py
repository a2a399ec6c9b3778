"""BibTeX and BibLaTeX."""

from crosswalks.bibtex.reader import read, scan, sniff
from crosswalks.bibtex.writer import write
from crosswalks.registry import Format

BIBTEX = Format(
    name="bibtex",
    title="BibTeX",
    read=read,
    write=write,
    sniff=sniff,
    scan=scan,
    extension="bib",
    media_type="application/x-bibtex",
)
