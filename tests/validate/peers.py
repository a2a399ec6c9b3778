"""The two Python provider libraries, each over the same invented records and wired up as its manual shows."""

from datetime import UTC, datetime

from lxml import etree
from werkzeug.wrappers import Request, Response

from tests.validate.endpoint import DC_FORMAT, SECONDS, SETS, items

ITEMS = {item.identifier: item for item in items(deleted=())}


def _selected(from_, until, spec):
    def wanted(item):
        stamp = datetime.fromisoformat(item.datestamp)
        return (
            (not from_ or stamp >= from_.replace(tzinfo=UTC))
            and (not until or stamp <= until.replace(tzinfo=UTC))
            and (not spec or any(f"{own}:".startswith(f"{spec}:") for own in item.sets))
        )

    return list(filter(wanted, ITEMS.values()))


def _application(respond):
    @Request.application
    def application(request):
        return Response(respond(request.base_url, request.values.to_dict()), content_type="text/xml")

    return application


def pyoai():
    from oaipmh import common, error, metadata, server

    class Source:
        def __init__(self, url):
            self.url = url

        def identify(self):
            earliest = datetime.fromisoformat("2020-01-01")
            emails = ["library@example.org"]
            return common.Identify("Invented", self.url, "2.0", emails, earliest, "no", SECONDS, ["identity"])

        def listMetadataFormats(self, identifier=None):
            if identifier is not None and identifier not in ITEMS:
                raise error.IdDoesNotExistError("No such record.")
            return [("oai_dc", DC_FORMAT[1], DC_FORMAT[0])]

        def listSets(self, cursor=0, batch_size=10):
            return [(spec, name, None) for spec, name in SETS.items()][cursor : cursor + batch_size]

        def getRecord(self, metadataPrefix, identifier):
            if identifier not in ITEMS:
                raise error.IdDoesNotExistError("No such record.")
            return self._record(ITEMS[identifier], metadataPrefix)

        def listRecords(self, metadataPrefix, set=None, from_=None, until=None, cursor=0, batch_size=10):
            page = _selected(from_, until, set)[cursor : cursor + batch_size]
            return [self._record(item, metadataPrefix) for item in page]

        def listIdentifiers(self, **arguments):
            return [header for header, _, _ in self.listRecords(**arguments)]

        def _record(self, item, prefix):
            if prefix != "oai_dc":
                raise error.CannotDisseminateFormatError("No such format.")
            fields = {}
            for element in etree.fromstring(item.payloads["oai_dc"]):
                fields.setdefault(etree.QName(element).localname, []).append(element.text)
            stamp = datetime.fromisoformat(item.datestamp[:-1])
            header = common.Header(None, item.identifier, stamp, list(item.sets), False)
            return header, common.Metadata(None, fields), None

    registry = metadata.MetadataRegistry()
    registry.registerWriter("oai_dc", server.oai_dc_writer)
    return _application(
        lambda url, arguments: server.BatchingServer(Source(url), registry, None, 4).handleRequest(arguments)
    )


def oai_repo():
    import oai_repo as library

    class Source(library.DataInterface):
        limit = 4

        def __init__(self, url):
            self.url = url

        def get_identify(self):
            return library.Identify(
                "Invented", self.url, ["library@example.org"], "2020-01-01T00:00:00Z", "no", SECONDS
            )

        def is_valid_identifier(self, identifier):
            return identifier in ITEMS

        def get_metadata_formats(self, identifier=None):
            return [library.MetadataFormat("oai_dc", DC_FORMAT[1], DC_FORMAT[0])]

        def get_record_header(self, identifier):
            return library.RecordHeader(identifier, ITEMS[identifier].datestamp, list(ITEMS[identifier].sets))

        def get_record_metadata(self, identifier, metadataprefix):
            return etree.fromstring(ITEMS[identifier].payloads["oai_dc"])

        def get_record_abouts(self, identifier):
            return []

        def list_set_specs(self, identifier=None, cursor=0):
            return list(SETS), None, None

        def get_set(self, setspec):
            return library.Set(setspec, SETS[setspec], [])

        def list_identifiers(
            self, metadataprefix, filter_from=None, filter_until=None, filter_set=None, cursor=0
        ):
            found = [item.identifier for item in _selected(filter_from, filter_until, filter_set)]
            return found[cursor : cursor + self.limit], len(found), None

    return _application(lambda url, arguments: bytes(library.OAIRepository(Source(url)).process(arguments)))
