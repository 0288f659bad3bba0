"""Warnings and failures as data: a kind for programs, and a text for people."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

WARNING = "Warning: "  # starts a note of a recording that must not be overlooked
_heard: ContextVar[list["Notice"] | None] = ContextVar("heard", default=None)


class Notice(str):
    """A warning or a failure. It is its own text, and has a `kind` that a program can test.

    Examples
    --------
    >>> notice = Notice("hum", "There is mains hum at 50 Hz.")
    >>> notice.kind, notice.text
    ('hum', 'There is mains hum at 50 Hz.')
    """

    kind: str

    def __new__(cls, kind: str, text: str) -> "Notice":
        """Give a text its kind."""
        notice = super().__new__(cls, text)
        notice.kind = kind
        return notice

    def __reduce__(self) -> tuple:
        return Notice, (self.kind, self.text)

    @property
    def text(self) -> str:
        """What to tell the user, as a plain string."""
        return str(self)


def warn(kind: str, text: str, stacklevel: int = 2) -> None:
    """Hand a warning to the caller that is `listening`, or else raise it as a UserWarning."""
    heard = _heard.get()
    if heard is None:
        warnings.warn(text, stacklevel=stacklevel + 1)
    else:
        heard.append(Notice(kind, text))


@contextmanager
def listening() -> Iterator[list[Notice]]:
    """Collect in a list what this thread would have raised through `warn`."""
    heard: list[Notice] = []
    token = _heard.set(heard)
    try:
        yield heard
    finally:
        _heard.reset(token)


def as_note(notice: Notice) -> Notice:
    """Mark a warning, so that it stands out among a recording's notes."""
    return Notice(notice.kind, WARNING + notice)


def warnings_in(notes: Iterable[str]) -> list[Notice]:
    """Return the notes that are warnings, without their mark. A user's own are of kind "note"."""
    return [
        Notice(getattr(note, "kind", "note"), note.removeprefix(WARNING))
        for note in notes
        if note.startswith(WARNING)
    ]


def failure(error: Exception) -> Notice:
    """Say why there is no result. Only the kind "system" may go away by trying again."""
    if isinstance(error, OSError | MemoryError | ImportError):
        return Notice("system", str(error) or type(error).__name__)
    if isinstance(error, ValueError):
        return Notice("refused", str(error))
    return Notice("unexpected", f"{type(error).__name__}: {error}")
