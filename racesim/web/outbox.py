"""What waits to be sent to one page. The race never waits for it."""

import asyncio
from collections import deque
from typing import Any

_MOST_WAITING = 20


class Outbox:
    """A page is sent the whole state, and then only its changes. One that lags begins again."""

    def __init__(self) -> None:
        self.needs_the_whole = True
        self.farewell: str | None = None
        self._waiting: deque[bytes] = deque()
        self._has_news = asyncio.Event()

    def put(self, message: bytes) -> None:
        if len(self._waiting) >= _MOST_WAITING:
            self._waiting.clear()
            self.needs_the_whole = True
        else:
            self._waiting.append(message)
            self._has_news.set()

    def close(self, farewell: str) -> None:
        """The page shows those words, and does not connect again. With none, it does."""
        self.farewell = farewell if self.farewell is None else self.farewell
        self._has_news.set()

    async def take(self) -> bytes | None:
        """None once it is closed and empty."""
        while not self._waiting and self.farewell is None:
            self._has_news.clear()
            await self._has_news.wait()
        return self._waiting.popleft() if self._waiting else None


def changes(old: Any, new: Any) -> Any:
    """What `patched`, in connection.js, needs to make `new` from `old`. No key ever vanishes."""
    are_alike = isinstance(old, list) and isinstance(new, list) and len(old) == len(new) > 0
    if are_alike and isinstance(new[0], dict):
        old, new = dict(enumerate(old)), dict(enumerate(new))
    if isinstance(old, dict) and isinstance(new, dict):
        changed = (key for key, value in new.items() if key not in old or old[key] != value)
        return {key: changes(old.get(key), new[key]) for key in changed}
    return new
