"""Arrays, caches, paging, messages and progress: what knows no chemistry."""
