"""Keeps webhooks from reaching into the council's own network.

A name can resolve to anything, and differently each time. So the check that counts is made at each
look-up, and connections go to the very addresses that were checked.
"""

import socket
from collections.abc import Callable
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

import httpx

from app.core.languages.messages import message

Address = IPv4Address | IPv6Address
Resolver = Callable[[str, int], list[str]]

_NAT64 = ip_network("64:ff9b::/96")
_GLOBAL_UNICAST = ip_network("2000::/3")
_PROTOCOL_ASSIGNMENTS = ip_network("192.0.0.0/24")
_LOCAL_NAMES = (".localhost", ".local", ".internal", ".home.arpa")


class NotAllowed(ValueError):
    """The message says why the address may not be called."""


def is_public(address: Address) -> bool:
    if isinstance(address, IPv4Address):
        return address.is_global and not address.is_multicast and address not in _PROTOCOL_ASSIGNMENTS
    if address in _NAT64:
        return is_public(IPv4Address(address.packed[-4:]))
    if inner := address.ipv4_mapped or address.sixtofour:
        return is_public(inner)
    return address.is_global and address in _GLOBAL_UNICAST


def _literal(host: str) -> Address | None:
    """The address that the host spells out, also in the old forms such as `127.1` and `0x7f000001`."""
    try:
        return ip_address(host) if ":" in host else IPv4Address(socket.inet_aton(host))
    except (ValueError, OSError):
        return None


def check_url(text: str, allow_private: bool) -> httpx.URL:
    """Refuses what is plainly not allowed, without looking the name up."""
    try:
        url = httpx.URL(text)
        host = url.raw_host.decode("ascii").rstrip(".").lower()
        host.encode("idna")
    except (httpx.InvalidURL, ValueError):
        raise NotAllowed(message("url_invalid", "This is not a valid address.")) from None
    if url.scheme not in ("https", "http") or not host or " " in text:
        raise NotAllowed(
            message("url_malformed", "The address must look like https://dispatch.example.org/baybook.")
        )
    if url.port is not None and not 0 < url.port < 2**16:
        raise NotAllowed(message("url_bad_port", "{port} is not a port.", port=url.port))
    if url.userinfo:
        raise NotAllowed(
            message(
                "url_with_password",
                "The address may not hold a user name or password. Calls are signed instead.",
            )
        )
    if allow_private:
        return url
    if url.scheme != "https":
        raise NotAllowed(message("url_needs_https", "The address must use https."))
    address = _literal(host)
    local = not is_public(address) if address else "." not in host or host.endswith(_LOCAL_NAMES)
    if local:
        raise NotAllowed(
            message(
                "url_private",
                "{host} is a private or loopback address. Webhooks go to public ones only.",
                host=host,
            )
        )
    return url


def system_resolver(host: str, port: int) -> list[str]:
    found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    return list(dict.fromkeys(str(address[0]) for *_, address in found))


def addresses_of(url: httpx.URL, allow_private: bool, resolve: Resolver = system_resolver) -> list[str]:
    """Where to connect. One private address among a name's addresses rules the name out."""
    host = url.raw_host.decode("ascii")
    addresses = resolve(host, url.port or (443 if url.scheme == "https" else 80))
    if not allow_private and not all(is_public(ip_address(address)) for address in addresses):
        raise NotAllowed(
            message("url_leads_to_private", "{host} leads to a private or loopback address.", host=host)
        )
    return addresses
