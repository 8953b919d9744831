"""A heap of systems with the largest key first, and of equals the lower index. It serves very large k."""

from rslab.source.arrays import Floats, Ints
from rslab.source.jit import leaf


@leaf
def ahead(keys: Floats, i: int, j: int) -> bool:
    return keys[i] > keys[j] or (keys[i] == keys[j] and i < j)


@leaf
def sink(heap: Ints, keys: Floats, place: int) -> None:
    """Restore the order after the key of the system at `place` has changed. Those above it must be ahead."""
    i = heap[place]
    while 2 * place + 1 < len(heap):
        child = 2 * place + 1
        if child + 1 < len(heap) and ahead(keys, heap[child + 1], heap[child]):
            child += 1
        if ahead(keys, i, heap[child]):
            break
        heap[place], place = heap[child], child
    heap[place] = i


@leaf
def heapify(systems: Ints, keys: Floats) -> None:
    for place in range(len(systems) // 2 - 1, -1, -1):
        sink(systems, keys, place)
