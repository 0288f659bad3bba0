"""Small helpers for the sentences that the package writes."""


def counted(number: int, noun: str) -> str:
    """Return a number with its noun, in the plural where needed.

    Examples
    --------
    >>> counted(1, "gap"), counted(3, "gap")
    ('1 gap', '3 gaps')
    """
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def printable(text: str) -> str:
    """Return text with "?" for each byte of a file name that is not UTF-8."""
    return text.encode("utf-8", "replace").decode()
