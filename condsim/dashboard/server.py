"""The web server behind `condsim serve`."""

import errno
import gc
import ipaddress
import secrets
import signal
import socket
import sys
from pathlib import Path
from typing import Any

from panel.io.server import get_server

from condsim.core.errors import InputError
from condsim.dashboard import startup
from condsim.dashboard.jobs import shared_pool

# How long a page may take to load and connect. A tab that has closed asks to be freed much sooner.
LOADING_MS = 180_000


def is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"


def allowed_origins(address: str, port: int, others: list[str]) -> list[str]:
    """The names by which a page may reach this server."""
    hosts = ["localhost", "127.0.0.1"]
    if not is_loopback(address):
        hosts += [socket.gethostname().lower(), f"{socket.gethostname().lower()}.local"]
    if ":" not in address and address not in hosts:
        hosts.append(address)
    return [*(f"{host}:{port}" for host in hosts), *others]


def serve(
    *,
    study: Path | None,
    port: int,
    address: str,
    browser: bool,
    origins: list[str],
    workers: int | None,
    scheduler: str | None,
    security: dict[str, Any],
) -> None:
    """Serve until interrupted. `security` holds Panel's authentication and TLS options."""
    opening = None
    if study:  # here, since the page is served before the libraries have loaded
        from condsim.writing.study_file import study_from_bytes

        opening = study_from_bytes(study.read_bytes())
    server = _bind(lambda: startup.create_page(opening), port, address, origins, security)
    pool = shared_pool(workers, scheduler)
    has_login = bool(security.get("basic_auth") or security.get("oauth_provider"))
    if not is_loopback(address) and not has_login:
        print("Warning: anyone who reaches this address can use condsim. --basic-auth sets a password.")
    startup.prepare()
    # Each time that the event loop lets go of the interpreter, it waits this long for a busy thread.
    sys.setswitchinterval(0.001)
    # Each message to a page makes thousands of short-lived objects, which need no collection.
    gc.set_threshold(50_000)

    def stop(*_: Any) -> None:
        server.io_loop.asyncio_loop.call_soon_threadsafe(server.io_loop.stop)

    signal.signal(signal.SIGINT, stop)
    signal.signal(signal.SIGTERM, stop)
    host = "localhost" if address in ("0.0.0.0", "::") else address
    url = f"{'https' if security.get('ssl_certfile') else 'http'}://{host}:{server.port}/"
    server.start()
    print(f"condsim is running at {url} (Ctrl+C stops it)", flush=True)
    if browser:
        import webbrowser

        server.io_loop.add_callback(webbrowser.open, url)
    try:
        server.io_loop.start()
    finally:
        from condsim.dashboard.autosave import save_open_tabs

        save_open_tabs()
        pool.close()


def _bind(page: Any, port: int, address: str, origins: list[str], security: dict[str, Any]) -> Any:
    options = {name: value for name, value in security.items() if value is not None}
    options.setdefault("cookie_secret", secrets.token_urlsafe(32))
    if "basic_auth" in options:  # Panel's own form fetches a logo from the internet
        options["login_template"] = str(Path(__file__).with_name("login.html"))
    try:
        return get_server(
            {"/": page},
            port=port,
            address=address,
            title="condsim",
            location=False,
            websocket_origin=allowed_origins(address, port, origins),
            unused_session_lifetime_milliseconds=LOADING_MS,
            check_unused_sessions_milliseconds=2000,
            # Only a page that this server gave out, after any login, can open a connection.
            sign_sessions=True,
            secret_key=secrets.token_bytes(32),
            **options,
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"Port {port} is in use. Choose another, as in --port {port + 1}.") from None
        raise InputError(f"Cannot serve on {address}, port {port}: {error}.") from None
