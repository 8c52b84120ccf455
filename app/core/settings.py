"""The operator's settings, from `BAYBOOK_*` environment variables. The council's are in `city`."""

import os
import re
from email.utils import parseaddr
from functools import cache
from ipaddress import ip_network
from pathlib import Path
from typing import Literal
from urllib.parse import parse_qs, urlsplit

from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict


class SetupError(Exception):
    """The service cannot start. The message is one line for the operator."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _with_scheme(url: str | None, schemes: dict[str, str]) -> str | None:
    if url is None:
        return None
    scheme, _, rest = url.partition("://")
    if scheme not in schemes or not rest:
        raise ValueError(f"it must start with {next(iter(schemes))}://")
    try:
        _ = urlsplit(url).port
    except ValueError:
        raise ValueError(
            "its host or port cannot be read; write a / or # in a password as %2F or %23"
        ) from None
    return f"{schemes[scheme]}://{rest}"


def _hosts_in_query(url: str) -> str:
    """SQLAlchemy takes libpq's `host:port,host:port` only as a query. Of several, the primary is used."""
    if listed := re.fullmatch(r"([\w+]+://(?:[^/?]*@)?)([^/?@]*,[^/?@]*)(/[^?]*)?(?:\?(.*))?", url):
        start, hosts, name, query = listed.groups("")
        try:
            servers = [urlsplit(f"//{host}") for host in hosts.split(",")]
            ports = ",".join(str(server.port or 5432) for server in servers)
        except ValueError:
            raise ValueError("its hosts must be listed as host:port,host:port") from None
        # `hostname` would lower the case of a socket's folder.
        names = ",".join(re.sub(r":\d*$", "", host).strip("[]") for host in hosts.split(","))
        url = f"{start}{name or '/'}?host={names}&port={ports}&{query}".removesuffix("&")
    several = "," in ",".join(parse_qs(url.partition("?")[2]).get("host", []))
    return f"{url}&target_session_attrs=primary" if several and "target_session_attrs=" not in url else url


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="BAYBOOK_", env_ignore_empty=True)

    database_url: str | None = None
    broker_url: str | None = None
    data_dir: Path = Path("baybook-data")
    solve_seconds: float = Field(60, gt=0, le=3600)
    solve_processes: int = Field(default_factory=usable_cores, ge=1, le=256)
    solve_cores: int = Field(1, ge=1, le=256)
    webhook_allow_private: bool = False
    webhook_timeout_seconds: float = Field(15, gt=0, le=30)
    public_url: str | None = None
    tile_url: str | None = None
    tile_credit: str = ""
    smtp_url: str | None = None
    mail_from: str = "baybook@localhost"
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"
    rate_limit: int = Field(600, ge=0)
    address_rate_limit: int | None = Field(None, ge=1)
    trusted_proxies: str = ""
    metrics_key: str | None = Field(None, min_length=20)
    oidc_issuer: str | None = None
    oidc_client_id: str | None = None
    oidc_client_secret: str | None = None
    oidc_scopes: str = "openid email profile"
    oidc_role_claim: str = "roles"
    oidc_roles: str = "baybook-admin=admin,baybook-viewer=viewer,baybook-warden=warden"
    oidc_trust_email: bool = False

    @field_validator("database_url")
    @classmethod
    def _postgres(cls, url: str | None) -> str | None:
        driver = "postgresql+psycopg"
        return _with_scheme(
            url and _hosts_in_query(url), dict.fromkeys(["postgresql", "postgres", driver], driver)
        )

    @field_validator("broker_url")
    @classmethod
    def _redis(cls, url: str | None) -> str | None:
        secure = dict.fromkeys(["rediss", "valkeys"], "rediss")
        socket = dict.fromkeys(["redis+socket", "unix"], "redis+socket")
        return _with_scheme(url, {"redis": "redis", "valkey": "redis", **secure, **socket})

    @field_validator("public_url")
    @classmethod
    def _web(cls, url: str | None) -> str | None:
        return _with_scheme(url and url.rstrip("/"), {"https": "https", "http": "http"})

    @field_validator("tile_url")
    @classmethod
    def _tiles(cls, url: str | None) -> str | None:
        if url and not re.fullmatch(r"https?://(\{s\}\.)?[\w.:-]+/\S*\{z\}\S*", url, re.ASCII):
            raise ValueError("it must be an address such as https://tiles.example.org/{z}/{x}/{y}.png")
        return url

    @field_validator("smtp_url")
    @classmethod
    def _smtp(cls, url: str | None) -> str | None:
        return _with_scheme(url, {scheme: scheme for scheme in ("smtp", "smtp+starttls", "smtps")})

    @field_validator("mail_from")
    @classmethod
    def _address(cls, sender: str) -> str:
        if not sender.isprintable() or "@" not in parseaddr(sender)[1]:
            raise ValueError("it must be an address such as kerb@example.org, or Name <kerb@example.org>")
        return sender

    @field_validator("trusted_proxies")
    @classmethod
    def _networks(cls, listed: str) -> str:
        try:
            return ",".join(str(ip_network(each, strict=False)) for each in listed.replace(",", " ").split())
        except ValueError:
            raise ValueError("it must list addresses or networks, such as 127.0.0.1,10.0.0.0/8") from None

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _any_case(cls, level: str) -> str:
        return level.lower()

    def require(self, name: Literal["database_url", "broker_url"]) -> str:
        url: str | None = getattr(self, name)
        if url is None:
            raise SetupError(
                f"BAYBOOK_{name.upper()} is not set. Set it, or run `baybook serve` for embedded servers."
            )
        return url


@cache
def settings() -> Settings:
    try:
        return Settings()
    except ValidationError as invalid:
        # The value is left out: a URL may hold a password.
        error = invalid.errors()[0]
        cause = error["msg"].removeprefix("Value error, ")
        raise SetupError(f"BAYBOOK_{str(error['loc'][0]).upper()} is not valid: {cause}.") from None
