"""`condsim serve`: the dashboard."""


def command(port: int = 5006, browser: bool = True, address: str = "127.0.0.1") -> None:
    """Open the dashboard."""
    from condsim.dashboard.server import serve

    serve(port, address, browser)
