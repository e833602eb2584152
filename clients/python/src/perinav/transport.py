"""HTTP with retries. Every request made through it must be safe to repeat."""
from __future__ import annotations

import ipaddress
import json
import os
import ssl
import time
import urllib.error
import urllib.request
import uuid
from http.client import HTTPException, HTTPResponse, IncompleteRead
from pathlib import Path
from typing import Any, Callable, Iterable, Iterator, Mapping, TypeVar
from urllib.parse import quote, urlencode, urlsplit

from .errors import Document, PerinavError, ServerBusy, Unreachable, refusal

T = TypeVar("T")

_BLOCK_BYTES = 1 << 20
_PAUSE_SECONDS = 0.25
_FIRST_CONTACT_SECONDS = 1.0  # a wrong address should not take long to show
_GATEWAY_STATUSES = (502, 503, 504)


def route(*segments: str, **query: object) -> str:
    """A path below /v1. The query leaves out whatever is None."""
    if not all(segments):
        raise ValueError("an id or a name is empty")
    path = "/v1/" + "/".join(quote(segment, safe="") for segment in segments)
    given = {name: value for name, value in query.items() if value is not None}
    return f"{path}?{urlencode(given)}" if given else path


def blocks(response: HTTPResponse) -> Iterator[bytes]:
    """The body, piece by piece. Unlike read(n) alone, this notices one that was cut short."""
    try:
        while block := response.read(_BLOCK_BYTES):
            yield block
    except OSError as error:
        raise IncompleteRead(b"") from error
    if response.length:
        raise IncompleteRead(b"", response.length)


def read_body(response: HTTPResponse) -> bytes:
    return b"".join(blocks(response))


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would carry the token along, to any host."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class _Again(Exception):
    """A failure that may pass."""

    def __init__(self, error: PerinavError, pause: float = _PAUSE_SECONDS) -> None:
        self.error = error
        self.pause = pause


class Transport:
    def __init__(
        self,
        url: str,
        token: str | None,
        timeout: float,
        retry_for: float,
        cafile: str | os.PathLike[str] | None,
    ) -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        parts = urlsplit(self.url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.query:
            raise ValueError(f"{url!r} is not an address like http://127.0.0.1:8080")
        if token and not token.isprintable():
            raise ValueError("a token cannot hold a line end or other control")
        handlers: list[urllib.request.BaseHandler] = [_NoRedirects()]
        if _is_loopback(parts.hostname):
            handlers.append(urllib.request.ProxyHandler({}))
        if cafile:
            context = ssl.create_default_context(cafile=cafile)
            handlers.append(urllib.request.HTTPSHandler(context=context))
        self._opener = urllib.request.build_opener(*handlers)
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._timeout = timeout
        self._retry_for = retry_for
        self._reached = False

    def ask(
        self, method: str, path: str, body: bytes | None = None, key: str | None = None
    ) -> Document:
        """A request whose answer is JSON. `key` is its Idempotency-Key."""
        headers = {"Content-Type": "application/json"} if body else {}
        if key is not None:
            headers["Idempotency-Key"] = key
        return self._document(self.request(method, path, read_body, body, headers))

    def send(self, path: str, content: Iterable[bytes], size: int) -> Document:
        """Posts a file. `content` is iterated anew for each try."""
        headers = {"Content-Type": "application/octet-stream", "Content-Length": str(size)}
        return self._document(self.request("POST", path, read_body, content, headers))

    def save(self, path: str, target: Path) -> Path:
        """Downloads to a file, which appears whole or not at all."""
        partial = target.with_name(f"{target.name}.{uuid.uuid4().hex[:8]}.part")

        def write(response: HTTPResponse) -> None:
            with partial.open("wb") as file:
                file.writelines(blocks(response))

        try:
            self.request("GET", path, write)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
        return target

    def _document(self, body: bytes) -> Document:
        document = _parse(body)
        if document is None:
            raise Unreachable(f"{self.url} does not answer as perinavd does")
        return document

    def request(
        self,
        method: str,
        path: str,
        consume: Callable[[HTTPResponse], T],
        body: bytes | Iterable[bytes] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> T:
        """Returns what `consume` makes of a successful answer. It is called anew for each try."""
        failed_at = None
        while True:
            request = urllib.request.Request(
                self.url + path, body, {**self._headers, **(headers or {})}, method=method
            )
            try:
                return self._try(request, consume)
            except _Again as again:
                failed_at = failed_at or time.monotonic()
                left = failed_at + self._patience() - time.monotonic()
                if left <= 0:
                    raise again.error from None
                time.sleep(min(again.pause, left))

    def _patience(self) -> float:
        return self._retry_for if self._reached else min(self._retry_for, _FIRST_CONTACT_SECONDS)

    def _try(self, request: urllib.request.Request, consume: Callable[[HTTPResponse], T]) -> T:
        try:
            response = self._opener.open(request, timeout=self._timeout)
        except urllib.error.HTTPError as answer:
            with answer:
                raise self._failure(answer) from None
        except (OSError, HTTPException) as error:
            cause = error.reason if isinstance(error, urllib.error.URLError) else error
            silence = Unreachable(f"no answer from {self.url}: {cause!r}")
            if isinstance(cause, ssl.SSLCertVerificationError):
                raise silence from None
            raise _Again(silence) from None
        self._reached = True
        try:
            with response:
                return consume(response)
        except HTTPException:
            raise _Again(Unreachable(f"the answer from {self.url} was cut short")) from None

    def _failure(self, answer: urllib.error.HTTPError) -> Exception:
        try:
            problem = _parse(answer.read())
        except (OSError, HTTPException):
            problem = None
        if not problem or not isinstance(problem.get("type"), str):
            foreign = Unreachable(f"{self.url} answered {answer.code}, but not as perinavd does")
            return _Again(foreign) if answer.code in _GATEWAY_STATUSES else foreign
        self._reached = True
        error = refusal(problem)
        if not isinstance(error, ServerBusy):
            return error
        pause = answer.headers.get("Retry-After", "")
        return _Again(error, max(float(pause) if pause.isdecimal() else 0, _PAUSE_SECONDS))


def _parse(body: bytes) -> Document | None:
    try:
        document = json.loads(body)
    except ValueError:
        return None
    return document if isinstance(document, dict) else None
