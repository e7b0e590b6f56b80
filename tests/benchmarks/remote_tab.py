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


def changes(attribute, pattern=""):
    """A test for the server's change of this attribute, on any model, to text that matches."""
    return lambda event: event.get("attr") == attribute and re.search(pattern, json.dumps(event.get("new")))


class RemoteTab:
    """Each action returns the seconds until the server sent an event that passes its `answer` test."""

    def __init__(self):
        self._models, self._waiting = {}, []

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
        await document
        ready = self._message("document_ready")
        recalled = self._message("data_event", model=self._component("TabMemory"), data=as_map())
        await self._act([ready, recalled], changes("disabled", "false"))

    async def open_view(self, index):
        click = self._message(
            "data_event", model=self._component("TabMenu"), data=as_map(type="click", item=index)
        )
        return await self._act([click], changes("keep"))

    async def click(self, label, answer):
        button = self._component("Button", label)
        return await self._act(
            [self._message("dom_event", model=button, node="click", data=as_map())], answer
        )

    async def set(self, kind, label, value, answer=None):
        """A control that is still on its way is waited for, and that time counts."""
        start = time.monotonic()
        while (control := self._find(kind, label)) is None and time.monotonic() < start + PATIENCE_SECONDS:
            await asyncio.sleep(0.01)
        waited = time.monotonic() - start
        data = {"id": self._models[(control or self._component(kind, label))["id"]]["data"]["id"]}
        return waited + await self._act(
            [{"kind": "ModelChanged", "model": data, "attr": "value", "new": value}], answer
        )

    def expect(self, answer):
        future = asyncio.get_running_loop().create_future()
        self._waiting.append((answer, future))
        return asyncio.wait_for(future, PATIENCE_SECONDS)

    def close(self):
        self._socket.close()

    def _component(self, kind, label=None):
        if found := self._find(kind, label):
            return found
        raise LookupError(f"The page has no {kind} {label!r}")

    def _find(self, kind, label):
        for key, model in reversed(self._models.items()):
            is_kind = model.get("class_name", "").endswith(kind)
            if is_kind and label in (None, self._models[model["data"]["id"]].get("label")):
                return {"id": key}
        return None

    @staticmethod
    def _message(name, **values):
        event = {"type": "event", "name": name, "values": as_map(**values)}
        return {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}

    async def _act(self, events, answer):
        start, answered = time.monotonic(), answer and self.expect(answer)
        for event in events:
            self._write("PATCH-DOC", {"events": [event]})
        if answered:
            await answered
        return time.monotonic() - start

    def _write(self, kind, content):
        for part in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _read(self):
        while (part := await self._socket.read_message()) is not None:
            if isinstance(part, str):
                content = json.loads(part, object_hook=self._note_model)
                for event in [content["doc"]] if "doc" in content else content.get("events", []):
                    for answer, future in self._waiting:
                        if not future.done() and answer(event):
                            future.set_result(None)
                self._waiting = [entry for entry in self._waiting if not entry[1].done()]

    def _note_model(self, item):
        if item.get("type") == "object" and "id" in item:
            self._models[item["id"]] = item.get("attributes", {})
        return item
