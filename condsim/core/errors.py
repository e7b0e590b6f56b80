"""The error and the warning that condsim raises on purpose."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class ConvergenceWarning(UserWarning):
    """A chain or an optimiser did not settle, so its result should not be trusted."""


class DataWarning(UserWarning):
    """Files were read, but something in them looks wrong."""
