"""The errors that rslab raises on purpose. Each message is one line that names the cause."""


class RslabError(Exception):
    """The base of every error that is meant to be shown to a user as it is."""


class InputError(RslabError, ValueError):
    """A setting or a file cannot be used."""


class TooMuchWorkError(InputError):
    """The settings ask for more samples or time than anyone would wait for."""


class SimulatorError(RslabError, RuntimeError):
    """A replication failed or gave no finite number."""
