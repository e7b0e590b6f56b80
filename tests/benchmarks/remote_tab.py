"""A tab as the server sees it: the page's requests and messages, without the cost of drawing them."""

import asyncio
import json
import re
import time

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

PATIENCE_SECONDS = 300


def as_map(**entries):
    return {"type": "map", "entries": list(entries.items())}


def shows(text):
    """A test for a redrawing of the page that has this text."""
    return lambda event: text in str(_message_in(event))


def new_picture(event):
    return event.get("attr") == "data" or event.get("kind") == "ColumnDataChanged"


def _message_in(event):
    values = event.get("msg_data", {}).get("values", {}).get("entries", [])
    return json.loads(dict(values).get("data", "{}"))


class RemoteTab:
    """Each action returns the seconds until the server sent an event that passes its `answer` test."""

    def __init__(self):
        self._elements, self._waiting = {}, []

    async def load(self, url):
        page = (await AsyncHTTPClient().fetch(url, request_timeout=PATIENCE_SECONDS)).body.decode()
        token = re.search(r'"token":\s*"([^"]+)"', page)[1]
        request = HTTPRequest(
            f"ws{url[4:]}ws", headers={"Origin": url[:-1]}, request_timeout=PATIENCE_SECONDS
        )
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        await self._socket.read_message()  # the server's ACK; until then it is not ready for requests
        self._reader = asyncio.create_task(self._read())
        document = self.expect(lambda event: "roots" in event)
        self._write("PULL-DOC-REQ", {})
        self._page = {"id": (await document)["roots"][0]["id"]}
        await self._act({"hello": {}}, shows("Simulate"))

    async def use(self, label, value="", answer=None):
        """Click or set the latest element that has this label. One on its way is waited for, and that counts."""
        start = time.monotonic()
        while (number := self._find(label)) is None:
            assert time.monotonic() < start + PATIENCE_SECONDS, f"The page has no {label!r}"
            await asyncio.sleep(0.01)
        return time.monotonic() - start + await self._act({"element": number, "value": value}, answer)

    def expect(self, answer):
        future = asyncio.get_running_loop().create_future()
        self._waiting.append((answer, future))
        return asyncio.wait_for(future, PATIENCE_SECONDS)

    def close(self):
        self._socket.close()

    def _find(self, label):
        quoted = json.dumps(label)
        return next((number for number, drawn in reversed(self._elements.items()) if quoted in drawn), None)

    async def _act(self, message, answer):
        start, answered = time.monotonic(), answer and self.expect(answer)
        event = {
            "type": "event",
            "name": "data_event",
            "values": as_map(model=self._page, data=json.dumps(message)),
        }
        self._write(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        )
        if answered:
            await answered
        return time.monotonic() - start

    def _write(self, kind, content):
        for part in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _read(self):
        while (part := await self._socket.read_message()) is not None:
            if isinstance(part, str):
                content = json.loads(part)
                for event in [content["doc"]] if "doc" in content else content.get("events", []):
                    for number, node in _message_in(event).get("changes", []):
                        self._elements.pop(number, None)
                        self._elements[number] = json.dumps(node)
                    for answer, future in self._waiting:
                        if not future.done() and answer(event):
                            future.set_result(event)
                self._waiting = [entry for entry in self._waiting if not entry[1].done()]
