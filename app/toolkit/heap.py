"""A binary heap of (key, item) rows in an array that the caller owns, for kernels that must not allocate."""

from app.documents.units import Ints
from app.toolkit.jit import hot_step


@hot_step
def _goes_first(key: int, item: int, other_key: int, other_item: int) -> bool:
    return key < other_key or (key == other_key and item > other_item)


@hot_step
def heap_push(heap: Ints, size: int, key: int, item: int) -> int:
    """Returns the new size. Of equal keys, the greater item comes out first."""
    place = size
    while place:
        parent = (place - 1) >> 1
        if not _goes_first(key, item, heap[parent, 0], heap[parent, 1]):
            break
        heap[place, 0], heap[place, 1] = heap[parent, 0], heap[parent, 1]
        place = parent
    heap[place, 0], heap[place, 1] = key, item
    return size + 1


@hot_step
def heap_pop(heap: Ints, size: int) -> tuple[int, int, int]:
    """Returns the least key, its item and the new size."""
    least, least_item = heap[0, 0], heap[0, 1]
    size -= 1
    key, item, place = heap[size, 0], heap[size, 1], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and _goes_first(
            heap[child + 1, 0], heap[child + 1, 1], heap[child, 0], heap[child, 1]
        ):
            child += 1
        if _goes_first(key, item, heap[child, 0], heap[child, 1]):
            break
        heap[place, 0], heap[place, 1] = heap[child, 0], heap[child, 1]
        place = child
    heap[place, 0], heap[place, 1] = key, item
    return least, least_item, size
