"""`condsim serve`: the dashboard."""

from pathlib import Path
from typing import Annotated, Any

import typer

from condsim.core.errors import InputError


def _login_option(name: str, text: str) -> Any:
    variable = "PANEL_" + name.upper().replace("-", "_")
    return typer.Option(f"--{name}", help=text, envvar=variable, rich_help_panel="Serving other people")


def _tls_option(text: str) -> Any:
    return typer.Option(help=text, exists=True, dir_okay=False, rich_help_panel="Serving other people")


def command(
    study: Annotated[
        Path | None,
        typer.Argument(help="A study file that every new tab opens.", exists=True, dir_okay=False),
    ] = None,
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 5006,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    address: Annotated[str, typer.Option(help="Where to listen; 0.0.0.0 is every interface.")] = "127.0.0.1",
    workers: Annotated[
        int | None, typer.Option(min=1, help="Threads shared by all tabs.", show_default="one a core")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Simulate on this Dask scheduler.")
    ] = None,
    allow_websocket_origin: Annotated[
        list[str] | None, _login_option("allow-websocket-origin", "HOST:PORT as others type it. Repeatable.")
    ] = None,
    basic_auth: Annotated[
        str | None, _login_option("basic-auth", "A password, or a JSON file of user names and passwords.")
    ] = None,
    cookie_secret: Annotated[
        str | None, _login_option("cookie-secret", "Signs logins. Without it, a restart logs everyone out.")
    ] = None,
    oauth_provider: Annotated[str | None, _login_option("oauth-provider", "An OAuth provider.")] = None,
    oauth_key: Annotated[str | None, _login_option("oauth-key", "The OAuth client's id.")] = None,
    oauth_secret: Annotated[str | None, _login_option("oauth-secret", "The OAuth client's secret.")] = None,
    oauth_redirect_uri: Annotated[
        str | None, _login_option("oauth-redirect-uri", "Where the provider sends users back to.")
    ] = None,
    ssl_certfile: Annotated[Path | None, _tls_option("A certificate, to serve HTTPS.")] = None,
    ssl_keyfile: Annotated[Path | None, _tls_option("The certificate's private key.")] = None,
) -> None:
    """Open the dashboard."""
    if basic_auth and oauth_provider:
        raise InputError("Choose one of --basic-auth and --oauth-provider.")
    if oauth_provider and not (oauth_key and oauth_secret):
        raise InputError("--oauth-provider needs --oauth-key and --oauth-secret.")
    # Panel would take the name of a missing file as the password.
    if basic_auth and basic_auth.endswith(".json") and not Path(basic_auth).is_file():
        raise InputError(f"The password file {basic_auth} does not exist. Check its path.")
    if not address.strip():
        raise InputError("--address is empty. Give 127.0.0.1 for this computer only, or 0.0.0.0 for all.")

    from condsim.dashboard.server import serve

    serve(
        study=study,
        port=port,
        address=address,
        browser=browser,
        origins=allow_websocket_origin or [],
        workers=workers,
        scheduler=scheduler,
        security={
            "basic_auth": basic_auth,
            "cookie_secret": cookie_secret,
            "oauth_provider": oauth_provider,
            "oauth_key": oauth_key,
            "oauth_secret": oauth_secret,
            "oauth_redirect_uri": oauth_redirect_uri,
            "ssl_certfile": ssl_certfile and str(ssl_certfile),
            "ssl_keyfile": ssl_keyfile and str(ssl_keyfile),
        },
    )
