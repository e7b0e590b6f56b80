"""Hands files to the browser a piece at a time, so that a large one holds up nobody's page.

Panel's FileDownload makes and sends the whole file on the event loop.
"""

import itertools
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np
import panel as pn

PIECE_BYTES = 1 << 20


class Downloads(pn.custom.JSComponent):
    _esm = Path(__file__).with_name("downloads.js").read_text(encoding="utf-8")

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._keys = itertools.count()
        self._files: dict[int, tuple[str, IO[bytes], Callable[[], None]]] = {}

    def send(self, name: str, file: IO[bytes], on_sent: Callable[[], None]) -> None:
        """Save `file` in the browser under `name`, and close it."""
        key = next(self._keys)
        file.seek(0)
        self._files[key] = name, file, on_sent
        self._send_piece(key)

    def _handle_msg(self, data: Any) -> None:
        if isinstance(data, int) and data in self._files:
            self._send_piece(data)

    def _send_piece(self, key: int) -> None:
        name, file, on_sent = self._files[key]
        piece = np.frombuffer(file.read(PIECE_BYTES), np.uint8)  # arrays travel as binary, not as text
        last = len(piece) < PIECE_BYTES
        self._send_msg({"key": key, "name": name, "piece": piece, "last": last})
        if last:
            del self._files[key]
            file.close()
            on_sent()
