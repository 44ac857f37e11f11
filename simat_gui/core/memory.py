"""Memory management for a process that is ours alone: the command's, or a worker."""

import gc


def tune_for_batches() -> None:
    # glibc hands every large block back to the kernel until it has seen one of this size freed.
    # Keeping them for numpy's short-lived arrays saves a sixth of a batch's time.
    bytes(30 << 20)
    # The collector would go through a large library again and again as it loads.
    gc.set_threshold(50_000)
