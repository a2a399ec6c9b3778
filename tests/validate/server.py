"""A loopback server that keeps its connections open, which makes a run of eighty requests much quicker."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@contextmanager
def serving(application):
    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"
        disable_nagle_algorithm = True
        wbufsize = -1

        def do_GET(self):
            path, _, query = self.path.partition("?")
            environ = {f"HTTP_{name.upper().replace('-', '_')}": text for name, text in self.headers.items()}
            environ |= {"REQUEST_METHOD": self.command, "PATH_INFO": path, "QUERY_STRING": query}
            environ |= {"CONTENT_LENGTH": self.headers["Content-Length"], "wsgi.input": self.rfile}
            self.wfile.writelines(application(environ, self.start_response))

        do_POST = do_GET

        def start_response(self, status, headers):
            self.send_response_only(int(status[:3]))
            for header in headers:
                self.send_header(*header)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
