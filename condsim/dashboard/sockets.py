"""A repair to Bokeh's server, which logs tracebacks when a tab closes with messages still under way."""

import logging

from bokeh.server.views.ws import WSHandler

_on_close, _on_message = WSHandler.on_close, WSHandler.on_message


def _close_once(socket: WSHandler) -> None:
    _on_close(socket)
    socket.connection = None


async def _ignore_once_closed(socket: WSHandler, fragment: str | bytes) -> None:
    if socket.connection is not None:
        await _on_message(socket, fragment)


def let_tabs_close_quietly() -> None:
    WSHandler.on_close, WSHandler.on_message = _close_once, _ignore_once_closed
    logging.getLogger(WSHandler.__module__).addFilter(
        lambda record: "connection was closed" not in str(record.msg)
    )
