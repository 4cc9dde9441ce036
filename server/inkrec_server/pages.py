"""Plain HTTP: the page and its files, the font, the symbol list, health and metrics."""

import zlib
from http import HTTPStatus
from importlib.metadata import distribution
from pathlib import Path
from urllib.parse import unquote

import msgspec
from prometheus_client import CONTENT_TYPE_LATEST
from websockets.datastructures import Headers
from websockets.http11 import Request, Response

from inkrec.symbols import SYMBOLS
from inkrec_server.access import header
from inkrec_server.metrics import Metrics

CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)

_TEXT = "text/plain; charset=utf-8"
_JSON = "application/json"
# Not `mimetypes`: on Windows it reads the registry, where .js is often text/plain.
_CONTENT_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".json": _JSON,
    ".inkml": "application/inkml+xml",
    ".ts": _TEXT,
}


def web_folder() -> Path:
    """The wheel carries web_client/ inside this package; a checkout has it at the top."""
    package = Path(__file__).resolve().parent
    return package / "web" if (package / "web").is_dir() else package.parents[1] / "web_client"


def list_files(folder: Path) -> dict[str, Path]:
    """URL path to file. Requests are looked up here and never joined to a path, so none can escape."""
    folder = folder.resolve()
    return {
        f"/{name.as_posix()}": folder / name
        for name in (path.relative_to(folder) for path in folder.rglob("*"))
        if name.suffix in _CONTENT_TYPES
        and not any(part.startswith(".") or part == "node_modules" for part in name.parts)
        and (folder / name).resolve().is_relative_to(folder)
    }


def _symbol_list() -> bytes:
    fields = ("label", "unicode", "group", "role", "package")
    return msgspec.json.encode([{name: getattr(info, name) for name in fields} for info in SYMBOLS.values()])


def _math_font() -> bytes:
    # Importing ziamath would parse the font, which is slow.
    return distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf").read_bytes()  # type: ignore[attr-defined]


def _response(status: HTTPStatus, content_type: str, body: bytes) -> Response:
    headers = {
        "Content-Type": content_type,
        "Content-Length": str(len(body)),
        "Connection": "close",
        "Cache-Control": "no-cache",
        "Vary": "Origin",
        "Content-Security-Policy": CONTENT_SECURITY_POLICY,
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "no-referrer",
    }
    return Response(status.value, status.phrase, Headers(headers), body)


def text_response(status: HTTPStatus, text: str) -> Response:
    return _response(status, _TEXT, f"{text}\n".encode())


class Pages:
    def __init__(self, metrics: Metrics) -> None:
        self._metrics = metrics
        self._files = list_files(web_folder())
        self._fixed = {
            "/healthz": (_TEXT, b"ok\n"),
            "/v1/symbols": (_JSON, _symbol_list()),
            "/fonts/math.ttf": ("font/ttf", _math_font()),
        }

    def respond(self, request: Request) -> Response:
        """Answers a request whose origin is already known to be allowed."""
        if request.method not in ("GET", "HEAD"):
            response = text_response(HTTPStatus.METHOD_NOT_ALLOWED, "Only GET and HEAD are served.")
            response.headers["Allow"] = "GET, HEAD"
        elif found := self._find(unquote(request.path.partition("?")[0])):
            tag = f'"{zlib.crc32(found[1]):08x}"'
            unchanged = header(request, "If-None-Match") == tag
            response = _response(HTTPStatus.NOT_MODIFIED if unchanged else HTTPStatus.OK, *found)
            response.headers["ETag"] = tag
        else:
            response = text_response(HTTPStatus.NOT_FOUND, "Not found.")
        if request.method == "HEAD" or response.status_code == HTTPStatus.NOT_MODIFIED:
            response.body = b""
        if origin := header(request, "Origin"):
            response.headers["Access-Control-Allow-Origin"] = origin
        return response

    def _find(self, path: str) -> tuple[str, bytes] | None:
        if path == "/metrics":
            return CONTENT_TYPE_LATEST, self._metrics.render()
        file = self._files.get("/index.html" if path == "/" else path)
        if file is not None and file.is_file():
            return _CONTENT_TYPES[file.suffix], file.read_bytes()
        return self._fixed.get(path)
