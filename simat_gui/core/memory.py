"""A hint to the C library's allocator."""


def keep_freed_memory() -> None:
    """Spare numpy's short-lived arrays a trip to the kernel each, a sixth of a batch's time.

    glibc hands back every large block at once, until it has seen one of this size freed.
    """
    bytes(30 << 20)
