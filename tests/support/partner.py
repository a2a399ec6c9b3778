"""An invented OAI-PMH repository that misbehaves on demand."""

import threading
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from urllib.parse import parse_qsl
from xml.sax.saxutils import escape

from tests.support.clock import Clock
from tests.support.http import serving

DC = (
    '<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/"'
    ' xmlns:dc="http://purl.org/dc/elements/1.1/">{}</oai_dc:dc>'
)
LISTS = ("ListRecords", "ListIdentifiers")


def dublin_core(title):
    """The title goes in as it is, so it may be broken XML."""
    return DC.format(f"<dc:title>{title}</dc:title>")


def envelope(inside, date="2024-05-01T10:00:00Z"):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
        f"<responseDate>{date}</responseDate><request>http://partner.example.org/oai</request>"
        f"{inside}</OAI-PMH>"
    ).encode(errors="surrogateescape")


@dataclass
class Work:
    id: str
    payload: str = ""
    datestamp: str = "2024-03-01T00:00:00Z"
    sets: tuple = ()
    deleted: bool = False

    def header(self):
        status = ' status="deleted"' if self.deleted else ""
        sets = "".join(f"<setSpec>{escape(spec)}</setSpec>" for spec in self.sets)
        names = f"<identifier>{escape(self.id)}</identifier><datestamp>{self.datestamp}</datestamp>"
        return f"<header{status}>{names}{sets}</header>"

    def record(self):
        metadata = "" if self.deleted else f"<metadata>{self.payload or dublin_core(self.id)}</metadata>"
        return f"<record>{self.header()}{metadata}</record>"


def list_records(*works, token=None):
    """A whole response. A plain text is the id of a work."""
    records = "".join((Work(one) if isinstance(one, str) else one).record() for one in works)
    end = "" if token is None else f"<resumptionToken>{token}</resumptionToken>"
    return envelope(f"<ListRecords>{records}{end}</ListRecords>")


def error(code, date="2024-05-01T10:00:00Z"):
    return envelope(f'<error code="{code}">An invented error</error>', date)


@dataclass
class Answer:
    """`body` is bytes, or an iterable of them to send bit by bit."""

    body: object = b""
    status: int = 200
    headers: object = ()


class Partner:
    """A WSGI application. Its tokens hold an offset, as most repositories' do.

    `fault(arguments, body)` sees each request with its right answer, and may return bytes or an Answer.
    """

    def __init__(self, count=0, *, page_size=2, deleted_record="persistent", days=False, clock=None):
        self.clock = clock or Clock()
        self.page_size, self.deleted_record, self.days = page_size, deleted_record, days
        self.works = {}
        self.set_names = {}
        self.formats = {"oai_dc": "http://www.openarchives.org/OAI/2.0/oai_dc/"}
        self.requests = []
        self.environs = []
        self.fault = lambda arguments, body: None
        self.url = None
        self._guard = threading.Lock()
        for number in range(1, count + 1):
            self.put(f"r{number}", datestamp="2024-03-01T00:00:00Z")

    @contextmanager
    def running(self):
        with serving(self) as address:
            self.url = f"{address}/oai"
            yield self

    @property
    def now(self):
        return datetime.fromtimestamp(int(self.clock()), UTC).strftime("%Y-%m-%dT%H:%M:%SZ")

    def put(self, identifier, title=None, *, payload=None, datestamp=None, sets=(), deleted=False):
        datestamp = (datestamp or self.now)[: 10 if self.days else None]
        payload = payload or dublin_core(title or identifier)
        self.works[identifier] = Work(identifier, payload, datestamp, tuple(sets), deleted)

    def delete(self, identifier):
        if self.deleted_record == "no":
            del self.works[identifier]
        else:
            self.put(identifier, sets=self.works[identifier].sets, deleted=True)

    def asked(self, verb="ListRecords"):
        return [arguments for arguments in self.requests if arguments.get("verb") == verb]

    def fail_page(self, number, answer, times=None):
        """The page with this number, from 2, of any list of records gets another answer."""
        left = [times]

        def fault(arguments, body):
            offset = arguments.get("resumptionToken", "").partition("|")[0]
            if arguments["verb"] != "ListRecords" or offset != str((number - 1) * self.page_size):
                return None
            if left[0] is not None:
                left[0] -= 1
                if left[0] < 0:
                    return None
            return answer(body) if callable(answer) else answer

        self.fault = fault

    def heal(self):
        self.fault = lambda arguments, body: None
        self.requests.clear()

    def __call__(self, environ, start_response):
        arguments = dict(parse_qsl(environ["QUERY_STRING"]))
        with self._guard:
            self.requests.append(arguments)
            self.environs.append(environ)
            body = self.respond(arguments)
        answer = self.fault(arguments, body)
        if not isinstance(answer, Answer):
            answer = Answer(body if answer is None else answer)
        start_response(
            f"{answer.status} Status", list({"Content-Type": "text/xml", **dict(answer.headers)}.items())
        )
        return [answer.body] if isinstance(answer.body, bytes) else answer.body

    def respond(self, arguments):
        verb = arguments.get("verb")
        if verb == "Identify":
            inside = (
                "<repositoryName>An invented partner</repositoryName><adminEmail>a@example.org</adminEmail>"
                f"<earliestDatestamp>2000-01-01{'' if self.days else 'T00:00:00Z'}</earliestDatestamp>"
                f"<deletedRecord>{self.deleted_record}</deletedRecord>"
                f"<granularity>YYYY-MM-DD{'' if self.days else 'Thh:mm:ssZ'}</granularity>"
            )
        elif verb == "ListMetadataFormats":
            inside = "".join(
                f"<metadataFormat><metadataPrefix>{prefix}</metadataPrefix><schema>{namespace}.xsd</schema>"
                f"<metadataNamespace>{namespace}</metadataNamespace></metadataFormat>"
                for prefix, namespace in self.formats.items()
            )
        elif verb == "ListSets":
            inside = (
                "".join(
                    f"<set><setSpec>{spec}</setSpec><setName>{escape(name)}</setName></set>"
                    for spec, name in self.set_names.items()
                )
                or "noSetHierarchy"
            )
        elif arguments.get("metadataPrefix", "oai_dc") not in self.formats:
            inside = "cannotDisseminateFormat"
        elif verb == "GetRecord":
            work = self.works.get(arguments["identifier"])
            inside = work.record() if work else "idDoesNotExist"
        else:
            inside = self._list(verb, arguments) if verb in LISTS else "badVerb"
        if not inside.startswith("<"):
            return error(inside, self.now)
        return envelope(f"<{verb}>{inside}</{verb}>", self.now)

    def _list(self, verb, arguments):
        token = arguments.get("resumptionToken")
        fields = (
            token.split("|")
            if token
            else ["0", *(arguments.get(key, "") for key in ("set", "from", "until"))]
        )
        if len(fields) != 4:
            return "badResumptionToken"
        offset, spec, start, end = int(fields[0]), *fields[1:]
        if self.days and max(len(start), len(end)) > 10:
            return "badArgument"
        chosen = [
            work
            for work in list(self.works.values())
            if (not spec or spec in work.sets)
            and start <= work.datestamp
            and work.datestamp[: len(end)] <= end
        ]
        page = chosen[offset : offset + self.page_size]
        if not page:
            return "noRecordsMatch"
        inside = "".join(work.record() if verb == "ListRecords" else work.header() for work in page)
        following = offset + self.page_size
        text = escape("|".join([str(following), spec, start, end])) if following < len(chosen) else ""
        if text or offset:
            sizes = f'completeListSize="{len(chosen)}" cursor="{offset}"'
            inside += f"<resumptionToken {sizes}>{text}</resumptionToken>"
        return inside
