"""Who may come in: the server's addresses, its key, and the checks of `Host` and `Origin`."""

import secrets
import socket
from ipaddress import IPv4Address, IPv6Address, ip_address

import psutil
from yarl import URL

from racesim.errors import InputError, shortened


class Door:
    def __init__(self, host: str = "127.0.0.1", public_url: str | None = None) -> None:
        self.host, self._public = host or "0.0.0.0", _checked(public_url) if public_url else None
        address = _address(self.host)
        self._is_local = self.host == "localhost" or bool(address and address.is_loopback)
        self.is_shared = bool(public_url) or not self._is_local
        self.key = secrets.token_urlsafe(16) if self.is_shared else ""
        """The first part of every path, if others can reach the server."""
        self._names = {"localhost", self.host.lower(), self._public and self._public.host}
        if not self._is_local:
            self._names |= {(name := socket.gethostname().lower()), f"{name}.local"}

    def link(self, port: int) -> str:
        """The one to hand out."""
        is_everywhere = (address := _address(self.host)) and address.is_unspecified
        host = _address_on_the_network(address) if address and is_everywhere else self.host
        base = str(self._public or URL.build(scheme="http", host=host, port=port)).rstrip("/")
        return f"{base}/{self.key}/" if self.key else f"{base}/"

    def opens_to(self, key: str) -> bool:
        return secrets.compare_digest(key.encode(errors="replace"), self.key.encode())

    def refusal(self, host: str, origin: str | None) -> str | None:
        """Given those headers. Another site can point a name at this server, but not a number."""
        try:
            name = URL(f"http://{host}").host or ""
        except ValueError:
            name = ""
        if name not in self._names and not _address(name):
            return "This server does not answer to that name. Behind a proxy, give it --public-url."
        own = (f"http://{host}", self._public and str(self._public.origin()))
        return None if origin is None or origin in own else "Another site may not use this server."


def _checked(public_url: str) -> URL:
    try:
        url = URL(public_url)
    except ValueError:
        url = URL()
    if url.scheme not in ("http", "https") or not url.host or url.query or url.fragment:
        wanted = "--public-url must be an address such as https://club.example/racesim"
        raise InputError(f"{wanted}, not {shortened(public_url)!r}")
    return url


def _address(host: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(host)
    except ValueError:
        return None


def _address_on_the_network(everywhere: IPv4Address | IPv6Address) -> str:
    """Home and club routers give out 192.168 or 10, and containers' bridges take 172."""
    is_up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = (_address(it.address) for name in is_up for it in psutil.net_if_addrs().get(name, ()))
    own = [it for it in found if it and it.version == everywhere.version]
    usable = sorted(str(it) for it in own if not (it.is_loopback or it.is_link_local))
    return min(usable, key=lambda it: (it[:8] != "192.168.", it[:3] != "10."), default="localhost")
