"""The web server behind `condsim serve`."""

from typing import Any

import panel as pn

from .app import create_page


def serve(port: int, address: str, browser: bool, **options: Any) -> None:
    origins = [f"localhost:{port}", f"127.0.0.1:{port}"]
    pn.serve(
        {"/": create_page}, port=port, address=address, websocket_origin=origins, show=browser, **options
    )
