"""One signed call to one receiver, after Standard Webhooks 1.0."""

import asyncio
import logging
import ssl
from collections.abc import Sequence
from datetime import UTC, timedelta
from email.utils import parsedate_to_datetime
from functools import cache
from http import HTTPStatus

import httpx
from standardwebhooks import Webhook as Signer

from app.core.languages.messages import Message, joined, message
from app.core.settings import settings
from app.core.time import clock
from app.notify.events.addresses import NotAllowed, Resolver, addresses_of, check_url, system_resolver

log = logging.getLogger(__name__)

# A host with a dead address and a live one is still reached in time.
CONNECT_SECONDS = 4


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


async def _post(url: httpx.URL, addresses: list[str], headers: dict[str, str], body: str) -> httpx.Response:
    """Connects by address, so that the name is not looked up again. TLS still checks the name."""
    headers = headers | {"host": url.netloc.decode("ascii")}
    extensions = {"sni_hostname": url.raw_host.decode("ascii")}
    failure: Exception = httpx.ConnectError("the name has no address")
    timeout = httpx.Timeout(None, connect=CONNECT_SECONDS)
    # One deadline for the whole call: a limit on each read would let a receiver drip bytes for ever.
    async with (
        asyncio.timeout(settings().webhook_timeout_seconds),
        httpx.AsyncClient(verify=_tls(), trust_env=False, follow_redirects=False, timeout=timeout) as client,
    ):
        for address in addresses:
            target = url.copy_with(host=address)
            try:
                # The reply's body is never read, however large it is.
                call = client.stream("POST", target, headers=headers, content=body, extensions=extensions)
                async with call as reply:
                    return reply
            except (httpx.ConnectError, httpx.ConnectTimeout) as error:
                failure = error
    raise failure


def send(
    url: str, secrets: Sequence[str], message_id: str, body: str, resolve: Resolver = system_resolver
) -> str | None:
    """Returns why the call failed, or None if the receiver took it."""
    allow_private, now = settings().webhook_allow_private, clock.now()
    headers = {
        "content-type": "application/json",
        "user-agent": "baybook",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(Signer(secret).sign(message_id, now, body) for secret in secrets),
    }
    try:
        target = check_url(url, allow_private)
        reply = asyncio.run(_post(target, addresses_of(target, allow_private, resolve), headers, body))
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
    status = reply.status_code
    if 200 <= status < 300:
        return None
    answered = message("receiver_answered", "The receiver answered {status}.", status=status)
    if status // 100 == 3:
        return joined([answered, message("redirects_not_followed", "Redirects are not followed.")])
    answer = Answer(answered, answered.value)
    answer.gone, answer.rest = status == HTTPStatus.GONE, _rest(reply.headers.get("retry-after", ""))
    return answer
