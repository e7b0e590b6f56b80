"""The error and the warnings that condsim raises on purpose."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy.

    Examples:
        >>> try:
        ...     condsim.BrownResnick(range=-5, smooth=1)
        ... except condsim.InputError as error:
        ...     print(error)
        range is -5; ... it must be above 0.
    """


class ConvergenceWarning(UserWarning):
    """A chain or an optimiser did not settle, so its result should not be trusted."""


class DataWarning(UserWarning):
    """Files or an event could be used, but something in them looks wrong."""
