"""What the parts of the Data view share."""

from collections.abc import Sequence

import param


class Selection(param.Parameterized):
    """The stations that the map, the table and the series all point at."""

    ids = param.List(item_type=str)

    def set(self, ids: Sequence[str]) -> None:
        if set(ids) != set(self.ids):
            self.ids = [str(station) for station in ids]
