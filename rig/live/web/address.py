"""The socket that --serve asks for."""

import errno
import ipaddress
import os
import re
import socket

from rig.errors import InputError


class Listener:
    """A bound socket, and the names by which a browser may call it."""

    def __init__(self, bound: socket.socket, host: str) -> None:
        self.socket = bound
        address = ipaddress.ip_address(bound.getsockname()[0])
        self.is_loopback = address.is_loopback
        self._names = {"localhost", host.lower()}
        if not self.is_loopback:
            own = socket.gethostname().lower()
            self._names |= {own, f"{own}.local"}
        shown = socket.gethostname() if address.is_unspecified else host
        self.url = f"http://{f'[{shown}]' if ':' in shown else shown}:{bound.getsockname()[1]}/"

    def answers_to(self, host_header: str) -> bool:
        """Refuse any other name, which another site may have pointed here (DNS rebinding)."""
        match = re.fullmatch(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?", host_header.lower())
        if match is None:
            return False
        name = match[1] or match[2]
        try:
            return ipaddress.ip_address(name).is_loopback or not self.is_loopback
        except ValueError:
            return name in self._names

    def close(self) -> None:
        self.socket.close()


def listen(serve: str) -> Listener:
    """Bind to PORT on loopback, or to HOST:PORT. Port 0 takes any free one."""
    match = re.fullmatch(r"(?:(?:\[([0-9a-fA-F:.]+)\]|([\w.-]+)):)?([0-9]{1,5})", serve.strip())
    if match is None or int(match[3]) > 65535:
        raise InputError(
            f'--serve: "{serve[:100]}" should be a port, as in 8000, or HOST:PORT, as in '
            "0.0.0.0:8000 to let other computers in"
        )
    host, port = match[1] or match[2] or "127.0.0.1", int(match[3])
    family = socket.AF_INET6 if match[1] else socket.AF_INET
    try:
        return Listener(socket.create_server((host, port), family=family), host)
    except (OSError, TypeError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        if number == errno.EADDRINUSE:
            raise InputError(f"--serve: port {port} is in use; choose another") from None
        cause = os.strerror(number) if number > 0 else "it is no name of this computer"
        raise InputError(f"--serve: cannot listen on {host}:{port}: {cause}") from None
