"""What a replication showed besides its number."""


class Remarked(float):
    """A sample that carries a remark. As a float, it passes through workers and journals like any other."""

    line = ""  # of a command's output, from which the number was read
    rng_unused = False
