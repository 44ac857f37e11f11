"""Short labels for runs, whose file names tend to be long and mostly alike."""

import re
from collections.abc import Sequence
from functools import lru_cache

_SHORT_ENOUGH = 14


@lru_cache(maxsize=4)
def short_names(names: Sequence[str]) -> dict[str, str]:
    """Each name without the words that all of them share, unless that would confuse two."""
    words = [re.split(r"[_ -]+", name) for name in names]
    if len(names) > 1 and max(map(len, names)) > _SHORT_ENOUGH:
        shared = set.intersection(*map(set, words))
        labels = [" ".join(word for word in name if word not in shared) for name in words]
        if all(labels) and len(set(labels)) == len(names):
            return dict(zip(names, labels, strict=True))
    return {name: name for name in names}
