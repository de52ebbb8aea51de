"""The one family of exceptions. Every message is written for the user."""


class TameError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(TameError, ValueError):
    """A file or an argument cannot be used."""


class TooLarge(TameError):
    """The work would pass a limit, or would not fit in memory."""


class NoSignal(TameError):
    """The next iterate would be zero everywhere."""


class Cancelled(TameError):
    """The caller's ``cancel`` event was set."""


class InputWarning(UserWarning):
    """An input was read, but perhaps not as it was meant."""
