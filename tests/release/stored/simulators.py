"""The journals hold this file's SHA-256."""

tills = {
    "one": lambda rng: 6 + 4 * rng.random(),
    "two": lambda rng: 12 * rng.random(),
    "three": lambda rng: 3 + 9 * rng.random(),
}
