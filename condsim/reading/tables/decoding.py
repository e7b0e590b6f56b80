"""Bytes to text."""

import codecs
import io
import re
from typing import TextIO

from condsim.reading.options import AmbiguityError
from condsim.reading.sources import Source

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN = ["cp1252", "cp1250", "cp850", "mac_roman", "iso8859_2", "cp1257", "cp1254"]
_OTHER_SCRIPTS = ["cp1251", "cp1253", "koi8_r", "cp866", "cp1256", "cp932", "gb18030", "cp949", "big5"]
COMMON_ENCODINGS = ["utf-8", "utf-16", *_LATIN, *_OTHER_SCRIPTS]
_SAMPLE = 2**20
_ODD_IN_WESTERN = re.compile(r"[A-Za-z](?:[^\w\s°´’–—·]|[À-ÞŠŽŒŸ])[a-z]|[¹³¯£][a-zó]|[\ufffd†‡ˆƒ]")
_WESTERN_FALLBACK = "condsim-western"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """A stray byte in UTF-8 is nearly always a letter pasted from a Western code page."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WESTERN_FALLBACK, _as_western)


def open_text(source: Source, encoding: str | None = None) -> tuple[TextIO, str | None]:
    """A stream of the text, and the encoding if it had to be guessed. A file's own mark always wins."""
    marked, guessed = _unicode_form(source.data), None
    if not (marked or encoding):
        guessed = _guess_code_page(source.data)
    name = marked or encoding or guessed or "utf-8"
    try:
        return io.TextIOWrapper(io.BytesIO(source.data), name, _WESTERN_FALLBACK), guessed
    except LookupError:
        raise AmbiguityError(f"{name!r} is not a known encoding.", "encoding", COMMON_ENCODINGS) from None


def _unicode_form(data: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    start = data[:2000]
    for name, zeros, letters in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if zeros.count(0) > 0.6 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return name
    return None


def _guess_code_page(data: bytes) -> str | None:
    if data.isascii():
        return None
    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 40) if first else 0
    words = re.findall(rb"[A-Za-z\x80-\xff]+", data[start : start + _SAMPLE])
    sample = b" ".join(dict.fromkeys(word for word in words if not word.isascii()))
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    if broken <= sum(letter > "\x7f" for letter in as_utf8) - broken:
        return None
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    other_script = in_runs > 0.5 * sum(byte > 127 for byte in sample)
    if not other_script and not _ODD_IN_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    if not other_script and b"\r" in data[:_SAMPLE] and b"\n" not in data[:_SAMPLE]:
        return "mac_roman"

    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS if other_script else _LATIN).best()
    return best.encoding if best else "cp1252"
