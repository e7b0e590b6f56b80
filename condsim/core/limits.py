"""Sizes past which condsim refuses, before it allocates."""

from condsim.core.errors import InputError

UPLOAD_BYTES = 200 * 10**6
UNPACKED_BYTES = 10**9
FILE_STATIONS = 20_000
EVENT_STATIONS = 1_000
SCATTERED_TARGETS = 10_000
GRID_CELLS = 262_144
DRAWS = 1_000_000
RESULT_BYTES = 4 * 10**9


def check_limit(count: int, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} is past the limit of {limit:,}. {remedy}")
