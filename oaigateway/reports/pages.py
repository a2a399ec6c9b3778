"""The frame of a report in HTML: one file, with no script and nothing to fetch."""

from crosswalks.xml import escape

_STYLE = """
body { margin: 2rem auto; padding: 0 1rem; max-width: 48rem; color: #1c1c1c; background: #fff;
  font: 1rem/1.45 Georgia, "Times New Roman", serif; overflow-wrap: anywhere; }
body.wide { max-width: none; font: .85rem/1.35 system-ui, sans-serif; overflow-wrap: break-word; }
h1 { font-size: 1.8rem; margin: 0; }
h2 { font-size: 1.2rem; margin: 1.6rem 0 .5rem; border-bottom: 1px solid #bbb; break-after: avoid; }
p { margin: 0; }
.subtitle { color: #555; margin-bottom: 1.2rem; }
.reference { padding-left: 3rem; text-indent: -3rem; margin-bottom: .45rem; }
.item { padding-left: 2rem; text-indent: -2rem; margin-top: .7rem; break-after: avoid; }
.lead { font-weight: bold; margin-top: 1.1rem; break-after: avoid; }
.body { margin-left: 2rem; }
.detail { margin: .15rem 0 0 2rem; font-size: .9rem; }
table { border-collapse: collapse; margin-top: 1rem; }
th, td { border: 1px solid #bbb; padding: .25rem .45rem; text-align: left; vertical-align: top; }
td { white-space: pre-line; }
th { background: #e9edf2; position: sticky; top: 0; }
tr { break-inside: avoid; }
@media print { body { margin: 0; max-width: none; } th { position: static; } }
"""
END = b"</body>\n</html>\n"


def start(title: str, *, wide: bool = False) -> bytes:
    landscape = "@page { size: landscape; }" if wide else ""
    body = '<body class="wide">' if wide else "<body>"
    return (
        '<!DOCTYPE html>\n<html>\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>{_STYLE}{landscape}</style>\n</head>\n"
        f"{body}\n<h1>{escape(title)}</h1>\n"
    ).encode()
