"""What `panel serve dashboard` does as it starts."""

import sys
from typing import Any


def on_server_loaded(server_context: Any) -> None:
    from condsim.dashboard.startup import prepare

    # Panel has bound its socket before it calls any hook, so this can only warn.
    if not any(argument.startswith("--address") for argument in sys.argv):
        print("Warning: Panel listens on every network interface. Add --address 127.0.0.1 to stay private.")
    prepare()
