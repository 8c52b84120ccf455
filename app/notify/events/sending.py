"""Signed calls to one receiver, after Standard Webhooks 1.0."""

import asyncio
import logging
import ssl
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, timedelta
from email.utils import parsedate_to_datetime
from functools import cache
from http import HTTPStatus
from typing import Self

import anyio
import httpx
from standardwebhooks import Webhook as Signer

from app.core.languages.messages import Message, joined, message
from app.core.settings import settings
from app.core.time import clock
from app.notify.events.addresses import NotAllowed, Resolver, addresses_of, check_url, system_resolver

log = logging.getLogger(__name__)

# A host with a dead address and a live one is still reached in time.
CONNECT_SECONDS = 4
# Past either, a new connection for each call is cheaper. A body that waits for a delayed ACK takes 40 ms.
BODY_SECONDS, BODY_BYTES = 0.03, 65_536
# A receiver that asks for a longer rest is called again after this.
LONGEST_REST = timedelta(days=1)


class Answer(Message):
    """A receiver's refusal, with what it asks of the sender."""

    gone: bool = False
    rest: timedelta | None = None


def _rest(retry_after: str) -> timedelta | None:
    """The header has seconds or a date."""
    try:
        if retry_after.isdecimal():
            return timedelta(seconds=min(int(retry_after), LONGEST_REST.total_seconds()))
        date = parsedate_to_datetime(retry_after)
        return min(date.replace(tzinfo=date.tzinfo or UTC) - clock.now(), LONGEST_REST)
    except (ValueError, OverflowError):
        return None


@cache
def _tls() -> ssl.SSLContext:
    return httpx.create_ssl_context()


async def _look_up(url: httpx.URL, resolve: Resolver) -> list[str]:
    """In a thread of its own. In a pool, names whose servers are silent would hold up all others."""
    thread, allow_private = ThreadPoolExecutor(1), settings().webhook_allow_private
    try:
        return await asyncio.wrap_future(thread.submit(addresses_of, url, allow_private, resolve))
    finally:
        thread.shutdown(wait=False)


class Connection:
    """To one receiver, for one turn. It is kept open between calls, if the receiver allows.

    It goes to an address that was checked, so the name is not looked up again. TLS still checks the name.
    A bare transport keeps no cookies, follows no redirects and reads no proxy from the environment.
    """

    def __init__(self, url: str, resolve: Resolver = system_resolver) -> None:
        self._url, self._resolve = url, resolve
        self._transport = httpx.AsyncHTTPTransport(verify=_tls(), trust_env=False)
        self._named, self._targets = httpx.URL(), list[httpx.URL]()
        self._may_be_open, self._reads_bodies = False, True

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._transport.aclose()

    async def send(self, secrets: Sequence[str], message_id: str, body: str) -> str | None:
        """Returns why the call failed, or None if the receiver took it."""
        now = clock.now()
        headers = {
            "content-type": "application/json",
            "user-agent": "baybook",
            "webhook-id": message_id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": " ".join(Signer(secret).sign(message_id, now, body) for secret in secrets),
        }
        try:
            # One deadline for the whole call: a limit on each read would let a receiver drip bytes for ever.
            with anyio.fail_after(settings().webhook_timeout_seconds):
                reply = await self._post(headers, body)
            await self._finish(reply)
        except NotAllowed as refusal:
            return str(refusal)
        except (TimeoutError, httpx.TimeoutException):
            return message("receiver_timed_out", "The receiver did not answer in time.")
        except (OSError, httpx.HTTPError, httpx.InvalidURL) as error:
            return message(
                "receiver_unreachable",
                "The receiver could not be reached: {cause}.",
                cause=str(error)[:200] or type(error).__name__,
            )
        except Exception:
            # Whatever a receiver makes go wrong must count as a try, or the event would be sent without end.
            log.exception("A webhook call failed in an unforeseen way")
            return message("receiver_unreadable", "The receiver's reply could not be read.")
        return _refusal(reply)

    async def _post(self, headers: dict[str, str], body: str) -> httpx.Response:
        if not self._targets:
            self._named = check_url(self._url, settings().webhook_allow_private)
            addresses = await _look_up(self._named, self._resolve)
            self._targets = [self._named.copy_with(host=address) for address in addresses]
        if self._may_be_open:
            self._may_be_open = False
            # A receiver may close an idle connection just as it is used again. That is no failure.
            with suppress(httpx.NetworkError, httpx.RemoteProtocolError, httpx.ConnectTimeout):
                return await self._post_to(self._targets[0], headers, body)
        failure: Exception = httpx.ConnectError("the name has no address")
        for target in list(self._targets):
            try:
                return await self._post_to(target, headers, body)
            except (httpx.ConnectError, httpx.ConnectTimeout) as error:
                failure = error
                self._targets.append(self._targets.pop(0))
        raise failure

    async def _post_to(self, target: httpx.URL, headers: dict[str, str], body: str) -> httpx.Response:
        request = httpx.Request(
            "POST",
            target,
            headers=headers | {"host": self._named.netloc.decode("ascii")},
            content=body,
            extensions={
                "sni_hostname": self._named.raw_host.decode("ascii"),
                "timeout": {"connect": CONNECT_SECONDS},
            },
        )
        return await self._transport.handle_async_request(request)

    async def _finish(self, reply: httpx.Response) -> None:
        """The body means nothing, but only one that is read to its end leaves the connection open."""
        if self._reads_bodies:
            self._reads_bodies = False
            with anyio.move_on_after(BODY_SECONDS), suppress(httpx.HTTPError, OSError):
                async for _ in reply.aiter_raw():
                    if reply.num_bytes_downloaded > BODY_BYTES:
                        break
                else:
                    self._reads_bodies = True
                    closing = reply.http_version == "HTTP/1.0" or reply.headers.get("connection") == "close"
                    self._may_be_open = not closing
        await reply.aclose()


def _refusal(reply: httpx.Response) -> str | None:
    status = reply.status_code
    if 200 <= status < 300:
        return None
    answered = message("receiver_answered", "The receiver answered {status}.", status=status)
    if status // 100 == 3:
        return joined([answered, message("redirects_not_followed", "Redirects are not followed.")])
    answer = Answer(answered, answered.value)
    answer.gone, answer.rest = status == HTTPStatus.GONE, _rest(reply.headers.get("retry-after", ""))
    return answer
