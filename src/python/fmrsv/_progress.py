"""A line of progress, for a terminal or a notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[int, int], object]
Progress = bool | Listener | None


def _clock(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


class _Line:
    def __init__(self, title: str, delay: float) -> None:
        self.title, self.start = title, time.monotonic()
        self.due, self.width = self.start + delay, 0
        self.done = self.total = 0

    def __call__(self, done: int, total: int) -> None:
        self.done, self.total = done, total
        if time.monotonic() >= self.due:
            self.due = time.monotonic() + 0.5
            self.draw()

    def draw(self, end: str = "") -> None:
        spent = time.monotonic() - self.start
        count = f"{self.done:,} of {self.total:,} in " if self.total else ""
        text = f"{self.title}: {count}{_clock(spent)}"
        if 0 < self.done < self.total and not end:
            text += f", about {_clock(spent * (self.total / self.done - 1))} left"
        self.width = max(self.width, len(text))
        print(f"\r{text:{self.width}}", end=end, file=sys.stderr, flush=True)


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def listener(progress: Progress, title: str) -> Iterator[Listener | None]:
    """By default, a line appears after a second if somebody is there to see it."""
    if callable(progress):
        yield progress
    elif progress or (progress is None and _is_watched()):
        line = _Line(f"fmrsv {title}", delay=0 if progress else 1)
        try:
            yield line
        finally:
            if line.width:
                line.draw(end="\n")
    else:
        yield None
