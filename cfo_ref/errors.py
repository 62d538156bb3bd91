"""The errors that this package raises. Each message names the cause and is fit to show to a user."""


class InputError(ValueError):
    """A caller's mistake."""


class LostWorker(RuntimeError):
    """A process that died with its share of the work."""
