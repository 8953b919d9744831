"""The errors that rslab raises on purpose. Each message is one line that names the cause."""


class RslabError(Exception):
    """The base of every error that is meant to be shown to a user as it is.

    Examples
    --------
    >>> import rslab
    >>> try:
    ...     rslab.procedure("rinot")
    ... except rslab.RslabError as error:
    ...     print(error)
    Unknown procedure 'rinot'. Did you mean 'rinott'?...
    """


class InputError(RslabError, ValueError):
    """A setting or a file cannot be used. A command exits with 2.

    Examples
    --------
    >>> import rslab
    >>> rslab.KN(alpha=5)
    Traceback (most recent call last):
    rslab.errors.InputError: alpha must ... between 0 and 1...
    """


class TooMuchWorkError(InputError):
    """The settings ask for more samples or time than anyone would wait for.

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.Rinott(delta=1e-6), [lambda rng: rng.normal()] * 2, seed=1)
    Traceback (most recent call last):
    rslab.errors.TooMuchWorkError: ...
    """


class SimulatorError(RslabError, RuntimeError):
    """A replication failed or gave no finite number. A command exits with 1.

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.KN(), {"sound": lambda rng: 1.0, "broken": lambda rng: None})
    Traceback (most recent call last):
    rslab.errors.SimulatorError: System 'broken' gave None in replication 1, not a finite number.
    """
