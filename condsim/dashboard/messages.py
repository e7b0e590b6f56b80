"""Keeps the server's messages to a page in order.

Panel writes a change to the socket at once, or later if Bokeh is writing; Bokeh writes its own when the
callback ends. On a busy server one overtakes the other, and the page is told about a plot that it has not
been sent yet. Here Bokeh writes each message at once and in one piece, so that nothing ever waits.
"""

import asyncio
import json
from collections.abc import Awaitable
from contextlib import suppress
from typing import Any

from bokeh.server.views.ws import WSHandler
from tornado.websocket import WebSocketClosedError, WebSocketHandler


def _send_at_once(socket: WSHandler, message: Any) -> Awaitable[Any]:
    parts = [message.header_json, message.metadata_json, message.content_json]
    for buffer in message.buffers:
        parts += [json.dumps(buffer.ref), buffer.to_bytes()]
    writes = []
    with suppress(WebSocketClosedError):
        for part in parts:
            writes.append(WebSocketHandler.write_message(socket, part, binary=isinstance(part, bytes)))
    return asyncio.gather(*writes, return_exceptions=True)


def keep_in_order() -> None:
    WSHandler.send_message = _send_at_once  # type: ignore[method-assign, assignment]
