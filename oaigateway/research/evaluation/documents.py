"""An evaluation as a file: running text for Word and the web, rows for a spreadsheet."""

from collections.abc import Iterator
from typing import BinaryIO

from oaigateway.messages import N_
from oaigateway.reports.documents import Paragraph, write_document
from oaigateway.reports.sheets import Cell, Column, write_sheet
from oaigateway.research.evaluation.evaluating import Evaluation, Section
from oaigateway.research.evaluation.scoring import Score
from oaigateway.research.references import reference, reference_parts
from oaigateway.research.wording import Words

_POINTS = N_("Points")
_COLUMNS = (
    (N_("Type"), 14),
    (N_("Year"), 8),
    (N_("Result"), 70),
    (_POINTS, 9),
    (N_("Reason"), 60),
)


def write_evaluation(stream: BinaryIO, format: str, title: str, evaluation: Evaluation, words: Words) -> None:
    if format in ("xlsx", "csv"):
        columns = [Column(words(name), width) for name, width in _COLUMNS]
        write_sheet(stream, format, title, columns, _rows(evaluation, words))
    else:
        write_document(stream, format, title, _paragraphs(evaluation, words))


def _apart(evaluation: Evaluation, words: Words) -> list[tuple[str, list[Score]]]:
    parts = ((N_("Unclassified"), evaluation.unclassified), (N_("Not counted"), evaluation.not_counted))
    return [(words(heading), scores) for heading, scores in parts if scores]


def _sum(section: Section, words: Words) -> str:
    return words(
        N_("Results: %(count)s. Points each, before scaling: %(each)s. Points: %(total)s."),
        count=len(section.scores),
        each=words.number(section.each),
        total=words.number(section.total),
    )


def _paragraphs(evaluation: Evaluation, words: Words) -> Iterator[Paragraph]:
    yield Paragraph("subtitle", " ".join(f"{label}: {text.rstrip('.')}." for label, text in evaluation.about))
    yield from (Paragraph("subtitle", "", note) for note in evaluation.notes)
    yield Paragraph("heading", words(N_("Total points: %(total)s"), total=words.number(evaluation.total)))
    for section in evaluation.sections:
        each = f"{section.code} ({len(section.scores)}): {words.number(section.total)}"
        yield Paragraph("body", each)
    for heading, scores in _apart(evaluation, words):
        yield Paragraph("body", f"{heading}: {len(scores)}")
    if not evaluation.size:
        yield Paragraph("body", words(N_("There are no results.")))
    for section in evaluation.sections:
        yield Paragraph("heading", f"{section.code} {section.name}".strip())
        yield Paragraph("subtitle", _sum(section, words))
        yield from _listed(section.scores, words)
    for heading, scores in _apart(evaluation, words):
        yield Paragraph("heading", heading)
        yield from _listed(scores, words)


def _listed(scores: list[Score], words: Words) -> Iterator[Paragraph]:
    for number, score in enumerate(scores, 1):
        before, italic, after = reference_parts(score.result.record)
        yield Paragraph("item", f"{number}. {before}", italic, after)
        points = "" if score.points is None else f"{words(_POINTS)}: {words.number(score.points)}. "
        yield Paragraph("detail", points + score.reason)


def _rows(evaluation: Evaluation, words: Words) -> Iterator[list[Cell]]:
    """Only results and the grand total have points, so that a filter by type adds up."""
    parts = [*((one.code, one.scores) for one in evaluation.sections), *_apart(evaluation, words)]
    for heading, scores in parts:
        for score in scores:
            points = "" if score.points is None else float(score.points)
            yield [heading, score.result.year or "", reference(score.result.record), points, score.reason]
    yield [words(N_("Total")), "", "", float(evaluation.total), ""]
    yield [""] * len(_COLUMNS)
    for section in evaluation.sections:
        yield ["", "", f"{section.code} {section.name}", "", _sum(section, words)]
    for text in (*(f"{label}: {text}" for label, text in evaluation.about), *evaluation.notes):
        yield ["", "", text, "", ""]
