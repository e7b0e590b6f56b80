"""GeoTIFF and ESRI ASCII grids, without letting a file name another file or an address.

GDAL gets the bytes in memory and one driver, so its virtual formats never run and it finds no side files.
"""

import math
import re
import warnings
from typing import Any

import numpy as np

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.reading.options import AmbiguityError
from condsim.reading.rasters.layer import UNDECLARED_GAPS, Layer
from condsim.reading.sources import Source
from condsim.reading.tables.decoding import open_text

_TIFF = (b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+")
_ISOLATED = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
_WORLD_FILES = (".tfw", ".tifw", ".wld")


def gdal_driver(source: Source) -> str | None:
    if source.data.startswith(_TIFF):
        return "GTiff"
    start = source.data[:100].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return "AAIGrid" if re.match(rb"(?i)\s*n(cols|rows)\s+\d", start) else None


def read_with_gdal(source: Source, siblings: list[Source], band: str | None) -> Layer:
    """A .prj or a world file among the `siblings` fills in what the raster itself does not say."""
    import rasterio

    driver, beside = gdal_driver(source), source.beside(siblings)
    data = source.data if driver == "GTiff" else _plain_ascii(source)
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(**_ISOLATED),
            rasterio.MemoryFile(data) as memory,
            memory.open(driver=driver) as dataset,
        ):
            _check(dataset, source.name)
            index = _band_index(dataset, band, source.name)
            x, y = _centres(dataset, beside, source.name)
            values = dataset.read(index + 1, out_dtype="float32")
            values[dataset.read_masks(index + 1) == 0] = np.nan
            values[np.isin(values, UNDECLARED_GAPS)] = np.nan  # before a scale disguises them
            values *= dataset.scales[index]
            values += dataset.offsets[index]
            placed = dataset.crs and (dataset.crs.is_projected or dataset.crs.is_geographic)
            crs = dataset.crs.to_wkt() if placed else None
            name = dataset.descriptions[index] or ""
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError):
        raise InputError(f"{source.name} is damaged or cut short. Download or export it again.") from None
    if crs is None and ".prj" in beside:
        crs = open_text(beside[".prj"])[0].read()
    return Layer(values, x, y, name, crs)


def _plain_ascii(source: Source) -> bytes:
    """GDAL reads only ASCII, and takes a word for zero and a short file's missing end for granted."""
    text = open_text(source)[0].read().replace(",", ".")
    header = re.match(r"(?i)(\s*(?:n[cr]|[xy]ll|cell|d[xy]|nodata)\w*[ \t]+\S+)+", text)
    assert header is not None  # gdal_driver has seen its first line
    body = re.sub(r"(?i)\b(na|nan|null)\b", "-9999", text[header.end() :])
    if word := re.search(r"\S*[^\s\d.eE+-]\S*", body):
        raise InputError(
            f"{source.name} holds {word[0][:20]!r}, which is not a number. Correct or remove it."
        )
    sizes = [int(size) for size in re.findall(r"(?i)n(?:cols|rows)\s+(\d{1,18})", header[0])]
    if (count := sum(len(line.split()) for line in body.splitlines())) != math.prod(sizes):
        raise InputError(
            f"{source.name} holds {count:,} values, but its header says {math.prod(sizes):,}. Save it again."
        )
    return "\n".join(line.strip() for line in (header[0] + body).splitlines() if line.strip()).encode()


def _check(dataset: Any, name: str) -> None:
    # GDAL would open the file named here as soon as it looked for a mask.
    if dataset.tags(ns="OVERVIEWS"):
        raise InputError(f"{name} refers to another file for its overviews. Export it again without them.")
    if "complex" in dataset.dtypes[0]:
        raise InputError(f"{name} holds complex numbers. Export the covariate as real ones.")
    pixels = max(dataset.width * dataset.height, math.prod(dataset.block_shapes[0]) * dataset.count)
    size = pixels * max(4, np.dtype(dataset.dtypes[0]).itemsize)
    limits.check_limit(size, limits.UNPACKED_BYTES, f"bytes unpacked in {name}", "Crop or coarsen it.")


def _band_index(dataset: Any, band: str | None, name: str) -> int:
    bands = [index for index, colour in enumerate(dataset.colorinterp) if colour.name != "alpha"]
    labels = [dataset.descriptions[index] or str(index + 1) for index in bands]
    if len(bands) == 1:
        return bands[0]
    for index, label in zip(bands, labels, strict=True):
        if str(band) in (label, str(index + 1)):
            return index
    raise AmbiguityError(f"{name} has {len(bands)} bands.", "variable", labels)


def _centres(dataset: Any, beside: dict[str, Source], name: str) -> tuple[Any, Any]:
    dx, shear_x, west, shear_y, dy, north = dataset.transform[:6]
    first_x, first_y = west + dx / 2, north + dy / 2
    if dataset.transform.is_identity:
        try:
            world = open_text(next(beside[suffix] for suffix in _WORLD_FILES if suffix in beside))[0].read()
            dx, shear_y, shear_x, dy, first_x, first_y = map(float, world.replace(",", ".").split())
        except (StopIteration, ValueError):
            raise InputError(
                f"{name} does not say where it lies. Export it as a GeoTIFF, or zip it with its .tfw."
            ) from None
    if abs(shear_x) * dataset.height > abs(dx) / 10 or abs(shear_y) * dataset.width > abs(dy) / 10:
        raise InputError(f"{name} is rotated. Warp it so that north is up.")
    return first_x + dx * np.arange(dataset.width), first_y + dy * np.arange(dataset.height)
