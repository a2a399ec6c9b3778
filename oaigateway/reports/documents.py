"""Running text as a Word document, a web page or plain text, written as it comes."""

import io
import re
import zipfile
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import BinaryIO, Literal, NamedTuple

from crosswalks.xml import escape, legal
from oaigateway.reports import pages

Style = Literal["subtitle", "heading", "reference", "item", "lead", "body", "detail"]


class Paragraph(NamedTuple):
    """`text`, then `italic`, then `after`."""

    style: Style
    text: str
    italic: str = ""
    after: str = ""


class _WordStyle(NamedTuple):
    name: str
    # All in points.
    size: float
    indent: float = 0
    hanging: float = 0
    before: float = 0
    after: float = 0
    bold: bool = False


_WORD_STYLES: dict[str, _WordStyle] = {
    "title": _WordStyle("Title", 22, after=6, bold=True),
    "subtitle": _WordStyle("Subtitle", 11, after=12),
    "heading": _WordStyle("Heading 1", 14, before=16, after=6, bold=True),
    "reference": _WordStyle("Reference", 11, indent=36, hanging=36, after=5),
    "item": _WordStyle("Entry Item", 11, indent=24, hanging=24, before=8),
    "lead": _WordStyle("Entry Heading", 11, before=12, bold=True),
    "body": _WordStyle("Entry Description", 11, indent=24),
    "detail": _WordStyle("Entry Note", 10, indent=24, before=2),
}
_BODY = "word/document.xml"
_TEXT_BEFORE = {"heading": "\n", "lead": "\n", "body": "    ", "detail": "    "}


def count_of(records: int) -> Paragraph:
    return Paragraph("subtitle", f"{records:,} record{'' if records == 1 else 's'}")


def write_document(stream: BinaryIO, format: str, title: str, paragraphs: Iterable[Paragraph]) -> None:
    {"docx": _write_word, "html": _write_html, "text": _write_text}[format](stream, title, paragraphs)


def _write_text(stream: BinaryIO, title: str, paragraphs: Iterable[Paragraph]) -> None:
    stream.write(f"{legal(title)}\n".encode())
    for style, *parts in paragraphs:
        text = re.sub("[\x7f-\x9f]", "", legal("".join(parts)))
        stream.write(f"{_TEXT_BEFORE.get(style, '')}{text}\n".encode())


def _write_html(stream: BinaryIO, title: str, paragraphs: Iterable[Paragraph]) -> None:
    stream.write(pages.start(title))
    for style, text, italic, after in paragraphs:
        inner = escape(text) + (f"<i>{escape(italic)}</i>" if italic else "") + escape(after)
        stream.write(
            (f"<h2>{inner}</h2>\n" if style == "heading" else f'<p class="{style}">{inner}</p>\n').encode()
        )
    stream.write(pages.END)


def _write_word(stream: BinaryIO, title: str, paragraphs: Iterable[Paragraph]) -> None:
    """python-docx makes the package and its styles. It holds a document in memory, so the text is ours."""
    with (
        zipfile.ZipFile(_empty_document(title)) as empty,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as package,
    ):
        for name in empty.namelist():
            if name != _BODY:
                package.writestr(name, empty.read(name))
        start, section, end = empty.read(_BODY).partition(b"<w:sectPr")
        with package.open(_BODY, "w") as body:
            body.write(start + _word_paragraph("title", title))
            for paragraph in paragraphs:
                body.write(_word_paragraph(*paragraph))
            body.write(section + end)


def _word_paragraph(style: str, text: str, italic: str = "", after: str = "") -> bytes:
    runs = "".join(
        f'<w:r>{looks}<w:t xml:space="preserve">{escape(part)}</w:t></w:r>'
        for looks, part in (("", text), ("<w:rPr><w:i/></w:rPr>", italic), ("", after))
        if part
    )
    style_id = _WORD_STYLES[style].name.replace(" ", "")
    return f'<w:p><w:pPr><w:pStyle w:val="{style_id}"/></w:pPr>{runs}</w:p>'.encode()


def _empty_document(title: str) -> io.BytesIO:
    from docx import Document
    from docx.enum.style import WD_STYLE_TYPE
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn
    from docx.shared import Mm, Pt

    document = Document()
    properties = document.core_properties
    properties.title, properties.author, properties.comments = legal(title)[:255], "", ""
    properties.created = properties.modified = datetime.now(UTC)
    for name, size, indent, hanging, before, after, bold in _WORD_STYLES.values():
        if name in document.styles:  # the template's own are coloured and ruled
            document.styles[name].delete()
        style = document.styles.add_style(
            name, WD_STYLE_TYPE.PARAGRAPH, builtin="Entry" not in name and name != "Reference"
        )
        style.font.name, style.font.size, style.font.bold = "Times New Roman", Pt(size), bold
        layout = style.paragraph_format
        layout.left_indent, layout.first_line_indent = Pt(indent), Pt(-hanging)
        layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1
        layout.keep_with_next = bold
    section = document.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(25)
    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    footer._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))
    saved = io.BytesIO()
    document.save(saved)
    return saved
