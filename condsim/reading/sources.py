"""Paths, folders, uploads and archives as a flat list of named bytes.

Archives are unpacked in memory, so a member's name is only a label and never a path on this machine.
"""

import bz2
import gzip
import io
import lzma
import os
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, Any

from condsim.core import limits
from condsim.core.errors import InputError

_MEMBERS = 20 * limits.FILE_STATIONS
_NESTING = 4
_SMALLER = "Keep only the stations, years and columns that you need."
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 9)},
}
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes = field(repr=False)

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    def beside(self, sources: Iterable["Source"]) -> dict[str, "Source"]:
        """The files that differ from this one in their suffix alone, by suffix."""
        stem = self.name.rpartition(".")[0].lower()
        return {item.suffix: item for item in sources if item.name.rpartition(".")[0].lower() == stem}


File = str | os.PathLike[str] | tuple[str, bytes] | Source | IO[bytes] | IO[str]
Files = File | Iterable[File] | dict[str, bytes]


def open_sources(files: Files) -> list[Source]:
    """`files` is a path, a folder, a (name, bytes) upload, a Source, an open file, or a list of those."""
    budget = _Budget()
    return [member for source in _gather(files, budget) for member in _unpack(source, budget, 0)]


class _Budget:
    """One allowance for all the files of a read, however they are nested."""

    def __init__(self) -> None:
        self.uploaded = self.held = self.members = 0

    def upload(self, size: int) -> None:
        self.uploaded += size
        if self.uploaded > limits.UPLOAD_BYTES:
            raise InputError(
                f"The upload is past the limit of {limits.UPLOAD_BYTES / 1e6:g} MB. Zip the files. {_SMALLER}"
            )

    def check(self, size: int, name: str) -> None:
        if self.held + size > limits.UNPACKED_BYTES:
            limit = f"{limits.UNPACKED_BYTES / 1e9:g} GB"
            raise InputError(f"{name} takes the files past the limit of {limit} unpacked. {_SMALLER}")

    def hold(self, size: int, name: str, members: int = 1) -> None:
        self.check(size, name)
        self.held += size
        self.members += members
        limits.check_limit(self.members, _MEMBERS, "files", _SMALLER)


def _gather(files: Any, budget: _Budget) -> Iterator[Source]:
    if isinstance(files, tuple | list) and len(files) == 2 and isinstance(files[1], bytes | bytearray):
        files = Source(str(files[0]), bytes(files[1]))
    elif hasattr(files, "read"):
        data = files.read(limits.UPLOAD_BYTES + 1)
        name = Path(str(getattr(files, "name", "data"))).name
        files = Source(name, data.encode() if isinstance(data, str) else data)
    if isinstance(files, Source):
        budget.upload(len(files.data))
        budget.hold(len(files.data), files.name)
        yield files
    elif isinstance(files, str | os.PathLike):
        yield from _read_path(Path(files).expanduser(), budget)
    elif hasattr(files, "__iter__") and not isinstance(files, bytes):
        for item in files.items() if isinstance(files, dict) else files:
            yield from _gather(item, budget)
    else:
        raise InputError(f"Expected a path or a (name, bytes) pair, not {type(files).__name__}.")


def _read_path(path: Path, budget: _Budget) -> Iterator[Source]:
    if path.is_dir():
        found = {item.relative_to(path).as_posix(): item for item in sorted(path.rglob("*"))}
        named = {name: item for name, item in found.items() if item.is_file() and not _is_clutter(name)}
        if not named:
            raise InputError(f"The folder {path} holds no files.")
    elif not path.exists():
        raise InputError(f"There is no file {path}. Check the name and the folder.")
    else:
        named = {path.name: path}
        if path.suffix.lower() == ".shp":
            named |= {item.name: item for item in path.parent.iterdir() if item.stem == path.stem}
            parts = (".shp", ".shx", ".dbf", ".prj", ".cpg")
            named = {name: item for name, item in named.items() if item.suffix.lower() in parts}
    budget.hold(sum(item.stat().st_size for item in named.values()), path.name, len(named))
    for name, item in named.items():
        try:
            yield Source(name, item.read_bytes())
        except OSError as error:
            raise InputError(f"{item} cannot be read: {error.strerror}.") from None


def _is_clutter(name: str) -> bool:
    """What macOS, Windows and Office leave beside the real files."""
    parts = [part for part in PurePosixPath(name).parts if part != ".."]
    return any(part.startswith((".", "~$", "__MACOSX")) or part == "Thumbs.db" for part in parts)


def _unpack(source: Source, budget: _Budget, depth: int) -> Iterator[Source]:
    try:
        members = _members(source, budget)
    except InputError:
        raise
    except (*_DAMAGE, NotImplementedError) as error:
        raise InputError(f"{source.name} cannot be unpacked ({error}). Download or zip it again.") from None
    if members is None:
        yield source
        return
    if depth == _NESTING:
        raise InputError(f"{source.name} is past the limit of {_NESTING} nested archives. Unpack it first.")
    for member in members:
        yield from _unpack(member, budget, depth + 1)


def _members(source: Source, budget: _Budget) -> list[Source] | None:
    if source.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zip_members(source, budget)
    if source.data[257:262] == b"ustar":
        return _tar_members(source, budget)
    for magic, opener in _COMPRESSED.items():
        if source.data.startswith(magic):
            return [_decompress(source, opener, budget)]
    return None


def _zip_members(source: Source, budget: _Budget) -> list[Source] | None:
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        entries = [item for item in archive.infolist() if not (item.is_dir() or _is_clutter(item.filename))]
        budget.hold(sum(item.file_size for item in entries), source.name, len(entries))
        if any(item.flag_bits & 1 for item in entries):
            raise InputError(f"{source.name} is protected by a password. Unpack it first.")
        # Only these two methods can be stopped at a given size.
        if any(item.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for item in entries):
            raise InputError(f"{source.name} uses an unusual compression. Zip it again with the usual one.")
        if _WORKBOOK_PARTS & set(archive.namelist()):
            for item in entries:  # its checksum shows whether a part is larger than it says
                archive.open(item).read(item.file_size + 1)
            return None
        # Asking for the declared size stops a member that understates it.
        return [
            Source(f"{source.name}/{item.filename}", archive.open(item).read(item.file_size + 1))
            for item in entries
        ]


def _tar_members(source: Source, budget: _Budget) -> list[Source]:
    with tarfile.open(fileobj=io.BytesIO(source.data), mode="r:") as archive:
        entries = [item for item in archive if item.isfile() and not _is_clutter(item.name)]
        budget.hold(max(0, sum(item.size for item in entries) - len(source.data)), source.name, len(entries))
        streams = {item.name: archive.extractfile(item) for item in entries}
        return [Source(f"{source.name}/{name}", stream.read()) for name, stream in streams.items() if stream]


def _decompress(source: Source, opener: Callable[..., Any], budget: _Budget) -> Source:
    if opener is gzip.open:
        # The last four bytes declare the size. In a cut-off file they are noise, usually past
        # deflate's best ratio.
        declared = int.from_bytes(source.data[-4:], "little")
        if declared <= 1040 * len(source.data):
            budget.check(declared, source.name)
    unpacked = io.BytesIO()
    with opener(io.BytesIO(source.data)) as stream:
        while block := stream.read(2**22):
            budget.hold(len(block), source.name, members=0)
            unpacked.write(block)
    packed_name = source.suffix in (".gz", ".bz2", ".xz")
    return Source(source.name[: -len(source.suffix)] if packed_name else source.name, unpacked.getvalue())
