"""Keep other web sites out. Any page that the user visits can send requests to loopback."""

from typing import Any

from starlette.datastructures import Headers
from starlette.responses import JSONResponse

from wallcast.web.uploads import MOST_UPLOAD_BYTES, too_much

MOST_BYTES = 4 * 2**20
UPLOAD_ROUTE = "/api/files"  # the only one that takes more, and that takes no JSON
_HEADERS = [
    (b"content-security-policy", b"default-src 'self'; img-src 'self' blob: data:; frame-ancestors 'none'"),
    (b"x-content-type-options", b"nosniff"),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"cache-control", b"no-store"),
]


class Guard:
    """Wraps the application: refuses foreign and oversized requests, and adds the headers that keep other pages out."""

    def __init__(self, app: Any, port: int) -> None:
        self._app = app
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    def _refusal(self, method: str, route: str, headers: Headers) -> tuple[int, str] | None:
        host, length = headers.get("host"), headers.get("content-length", "0")
        if host not in self._hosts or headers.get("origin", f"http://{host}") != f"http://{host}":
            return 403, "This planner answers only its own page. Open the address that wallcast serve printed."
        most, kind, too_long = MOST_BYTES, "application/json", f"A request has at most {MOST_BYTES // 2**20} MB."
        if route == UPLOAD_ROUTE:
            most, kind, too_long = MOST_UPLOAD_BYTES, "application/octet-stream", too_much()
        if "transfer-encoding" in headers or not length.isdecimal():
            return 413, "A request must state its length."
        if int(length) > most:
            return 413, too_long
        if method not in ("GET", "HEAD", "DELETE") and not headers.get("content-type", "").startswith(kind):
            return 415, f"Send {kind}."  # which a foreign form cannot
        return None

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        async def with_headers(message: Any) -> None:
            await send(message | {"headers": [*message["headers"], *_HEADERS]} if "headers" in message else message)

        if scope["type"] == "http":
            refusal = self._refusal(scope["method"], scope["path"], Headers(scope=scope))
            answer = JSONResponse({"error": refusal[1]}, refusal[0]) if refusal else self._app
            await answer(scope, receive, with_headers)
