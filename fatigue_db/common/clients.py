"""The IP address from which a request comes."""

from ipaddress import IPv4Address, IPv6Address, ip_address

from django.conf import settings
from django.http import HttpRequest


def client_address(request: HttpRequest) -> IPv4Address | IPv6Address | None:
    """Return the client's IP address, trusting only the configured number of proxies.

    Each proxy appends its peer to X-Forwarded-For. The client may have forged earlier entries.
    """
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    chain = [*forwarded, request.META.get("REMOTE_ADDR", "")]
    for entry in chain[-1 - settings.PROXIES :]:
        try:
            address = ip_address(_without_port(entry.strip()))
        except ValueError:
            continue
        return getattr(address, "ipv4_mapped", None) or address
    return None


def _without_port(entry: str) -> str:
    """Remove the port that some proxies add, and any IPv6 zone."""
    if entry.startswith("["):
        entry = entry[1:].partition("]")[0]
    return entry.partition(":" if entry.count(":") == 1 else "%")[0]
