"""The calls to the provider: the code flow with PKCE, and the checks of its ID token.

Nothing is kept between sign-ins, so new keys and a mended provider take effect at once.
"""

import hmac
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote_plus, urlsplit

import httpx
from authlib.oauth2.rfc6749.parameters import prepare_grant_uri
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from authlib.oidc.core import CodeIDToken
from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry

from app.core.db.database import Json
from app.core.settings import settings
from app.core.time import clock

TIMEOUT_SECONDS = 5
CLOCKS_APART_SECONDS = 120
# Signed by the provider's own key: never unsigned, nor by a secret that we hold too.
ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)] + ["EdDSA"]
_LOOPBACK = "127.0.0.1", "::1", "localhost"


class ProviderFault(Exception):
    """The provider is down, or it and our settings disagree. The message is a line for the operator."""

    def __init__(self, line: str, error: str = "") -> None:
        """`error` is the provider's own code for it."""
        super().__init__(line)
        self.error = error


@dataclass(frozen=True, slots=True)
class Attempt:
    """One sign-in. Its three values all come from a secret that only the person's browser holds."""

    secret: str
    return_address: str

    def value(self, purpose: str) -> str:
        return hmac.new(self.secret.encode(), purpose.encode(), "sha256").hexdigest()

    def has_state(self, state: str) -> bool:
        return bool(self.secret) and hmac.compare_digest(state.encode(), self.value("state").encode())


def _secure(url: object, what: str) -> str:
    try:
        parts = urlsplit(url if isinstance(url, str) else "")
    except ValueError:
        parts = urlsplit("")
    if not (parts.scheme == "https" or (parts.scheme == "http" and parts.hostname in _LOOPBACK)):
        raise ProviderFault(f"{what} is not an https address.")
    return str(url)


def _ask(method: str, url: object, what: str, **more: Any) -> Json:
    try:
        reply = httpx.request(method, _secure(url, what), timeout=TIMEOUT_SECONDS, **more)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise ProviderFault(f"{what} does not answer: {str(error) or type(error).__name__}.") from None
    try:
        document = reply.json()
    except ValueError:
        document = None
    if not isinstance(document, dict):
        raise ProviderFault(f"{what} answers {reply.status_code}, and not with JSON.")
    if not reply.is_success:
        code = str(document.get("error"))[:60]
        raise ProviderFault(f"{what} answers {reply.status_code}: {code}.", code)
    return document


def discover() -> Json:
    issuer = _secure(settings().oidc_issuer, "BAYBOOK_OIDC_ISSUER")
    if not settings().oidc_client_id:
        raise ProviderFault("BAYBOOK_OIDC_CLIENT_ID is not set.")
    about = _ask("GET", f"{issuer.rstrip('/')}/.well-known/openid-configuration", "The provider")
    if (named := str(about.get("issuer"))).rstrip("/") != issuer.rstrip("/"):
        raise ProviderFault(f"The provider calls itself {named[:200]}. Put that in BAYBOOK_OIDC_ISSUER.")
    return about


@contextmanager
def _checking(what: str) -> Iterator[None]:
    try:
        yield
    except (JoseError, ValueError, KeyError, TypeError) as error:
        raise ProviderFault(f"{what} is not valid: {str(error) or type(error).__name__}.") from None


def signing_keys(about: Json) -> KeySet:
    listed: Any = _ask("GET", about.get("jwks_uri"), "The provider's list of keys")
    with _checking("The provider's list of keys"):
        return KeySet.import_key_set(listed)


def sign_in_address(attempt: Attempt) -> str:
    address = prepare_grant_uri(
        _secure(discover().get("authorization_endpoint"), "The provider's sign-in page"),
        settings().oidc_client_id,
        "code",
        redirect_uri=attempt.return_address,
        scope=settings().oidc_scopes,
        state=attempt.value("state"),
        nonce=attempt.value("nonce"),
        code_challenge=create_s256_code_challenge(attempt.value("verifier")),
        code_challenge_method="S256",
    )
    return str(address)


def redeem(about: Json, attempt: Attempt, code: str) -> Json:
    client, secret = settings().oidc_client_id or "", settings().oidc_client_secret
    form = {
        "grant_type": "authorization_code",
        "code": code,
        "redirect_uri": attempt.return_address,
        "code_verifier": attempt.value("verifier"),
    }
    ways, auth = about.get("token_endpoint_auth_methods_supported") or ["client_secret_basic"], None
    if secret and "client_secret_basic" in ways:
        auth = quote_plus(client), quote_plus(secret)
    else:
        form |= {"client_id": client} | ({"client_secret": secret} if secret else {})
    return _ask("POST", about.get("token_endpoint"), "The provider's token service", data=form, auth=auth)


def claims_for(attempt: Attempt, code: str) -> Json:
    """What the provider says of the person. Some put only `sub` in the ID token, and the rest in UserInfo."""
    about, client = discover(), settings().oidc_client_id
    tokens, keys = redeem(about, attempt, code), signing_keys(about)
    with _checking("The provider's ID token"):
        registry = JWSRegistry(algorithms=ALGORITHMS, strict_check_header=False)
        token = jwt.decode(tokens["id_token"], keys, registry=registry)
        wanted = {
            "iss": {"essential": True, "value": about["issuer"]},
            "aud": {"essential": True, "value": client},
        }
        sent = {"nonce": attempt.value("nonce"), "client_id": client, "access_token": tokens["access_token"]}
        CodeIDToken(token.claims, token.header, wanted, sent).validate(
            int(clock.system_time().timestamp()), CLOCKS_APART_SECONDS
        )
    claims, role_claim = token.claims, settings().oidc_role_claim
    has_roles = role_claim in claims or role_claim.partition(".")[0] in claims
    if ("email" in claims and has_roles) or "userinfo_endpoint" not in about:
        return claims
    bearer = {"Authorization": f"Bearer {tokens['access_token']}"}
    more = _ask("GET", about["userinfo_endpoint"], "The provider's UserInfo service", headers=bearer)
    if more.get("sub") != claims["sub"]:
        raise ProviderFault("The provider's UserInfo is about another person than its ID token.")
    if more.get("email") != claims.get("email", more.get("email")):
        more.pop("email_verified", None)
    return more | claims
