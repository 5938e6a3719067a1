"""Long calls of the library run on a thread of their own.

The caller's thread only waits, so Ctrl-C is raised there as in any Python code. Raised inside a
callback from C, it would be lost.
"""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from ._library import Callback, Monitor
from ._progress import Listener

T = TypeVar("T")
_POLL_SECONDS, _PATIENCE_SECONDS = 0.1, 2


class _Watch:
    """What the two threads share."""

    def __init__(self) -> None:
        self.counts, self.stopping = (0, 0), False
        self.ended = threading.Event()

    def note(self, _context: object, done: int, total: int) -> int:
        self.counts = done, total
        return self.stopping

    def follow(self, listener: Listener | None) -> None:
        ended = False
        while not ended:
            ended = self.ended.wait(_POLL_SECONDS)
            if listener:
                listener(*self.counts)

    def await_end(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and not self.ended.wait(_POLL_SECONDS):
            pass


def wait_for(call: Callable[[Monitor], T], listener: Listener | None = None,
             saves: bool = False) -> T:
    """On an exception here, such as Ctrl-C, it tells the call to stop and gives it a moment; if
    the call `saves` its work, as long as it takes. One that goes on owns all that it uses."""
    watch = _Watch()
    outcome: Future[T] = Future()

    def work() -> None:
        try:
            outcome.set_result(call(Monitor(Callback(watch.note))))
        except BaseException as error:
            outcome.set_exception(error)
        watch.ended.set()

    thread = threading.Thread(target=work, name="fmrsv", daemon=False)
    try:
        thread.start()
        watch.follow(listener)
    except BaseException:
        watch.stopping = True
        if thread.ident is not None:
            watch.await_end(math.inf if saves else _PATIENCE_SECONDS)
        raise
    return outcome.result()
