"""What stands before and after every view: access, body limits, CSRF, cookies and headers."""

from flask import Flask, Response, abort, request
from flask.sessions import SecureCookieSessionInterface
from flask_wtf.csrf import CSRFProtect

from oaigateway.web.frame import current_account, current_gateway, has_access, policy_of

# A record with some thousands of authors, as a form.
MAX_FORM_BYTES = 4 << 20
MAX_OPEN_FORM_BYTES = 64 << 10
MAX_UPLOADED_FILES = 200

CONTENT_SECURITY_POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self';"
    " form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# For a report: it brings its own style, and may do nothing else.
REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; sandbox allow-popups"


def cookie_path() -> str:
    return request.root_path or "/"


def is_https() -> bool:
    base_url = current_gateway().settings.repository.base_url or ""
    return request.is_secure or base_url.lower().startswith("https:")


class _Sessions(SecureCookieSessionInterface):
    def get_cookie_path(self, app: Flask) -> str:
        return cookie_path()

    def get_cookie_secure(self, app: Flask) -> bool:
        return is_https()


def protect(app: Flask) -> None:
    app.session_interface = _Sessions()
    app.config.update(
        SESSION_COOKIE_NAME="oaigateway_session",
        SESSION_COOKIE_SAMESITE="Lax",
        MAX_CONTENT_LENGTH=MAX_OPEN_FORM_BYTES,
        MAX_FORM_MEMORY_SIZE=MAX_FORM_BYTES,
        MAX_FORM_PARTS=MAX_UPLOADED_FILES + 50,
        # Checked below, after access: a stranger's upload is refused unread.
        WTF_CSRF_CHECK_DEFAULT=False,
        WTF_CSRF_TIME_LIMIT=None,
        # The token is enough; comparing hosts would fail behind a proxy that rewrites them.
        WTF_CSRF_SSL_STRICT=False,
    )
    csrf = CSRFProtect(app)

    @app.before_request
    def guard() -> None:
        if request.endpoint is None:
            return
        if "\0" in request.path:
            abort(404)
        policy = policy_of(request.endpoint) or abort(403)
        if not has_access(policy.access):
            abort(403 if current_account() else 401)
        if request.method == "POST":
            if policy.upload:
                request.max_content_length = current_gateway().settings.web.max_upload_mb << 20
            elif current_account():
                request.max_content_length = MAX_FORM_BYTES
        csrf.protect()
        # PostgreSQL refuses this character in text, and no keyboard types it.
        if any("\0" in text for _, text in request.values.items(multi=True)):
            abort(400)

    app.after_request(_add_headers)


def _add_headers(response: Response) -> Response:
    headers = response.headers
    headers.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
    headers["X-Content-Type-Options"] = "nosniff"
    headers["X-Frame-Options"] = "DENY"
    headers["Referrer-Policy"] = "same-origin"
    if not (request.endpoint or "").endswith("static"):
        # The next person at a shared computer must not page back into the console.
        headers.setdefault(
            "Cache-Control", "no-store" if "oaigateway_session" in request.cookies else "no-cache"
        )
        response.vary.update(("Accept-Language", "Cookie"))
    return response
