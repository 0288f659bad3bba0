"""Figures as small image files."""

import io
from collections.abc import Iterable

from matplotlib.figure import Figure
from PIL import Image

_LARGE_BYTES = 250_000


def stamp(figure: Figure, text: str) -> Figure:
    """Write a label, such as "synthetic", in a margin of its own under a figure."""
    if text:
        figure.supxlabel(text.upper(), x=0.995, ha="right", color="#b3261e", size=9, weight="bold")
    return figure


def _image(figure: Figure, dpi: float) -> Image.Image:
    rendered = io.BytesIO()
    figure.savefig(rendered, format="png", dpi=dpi)
    return Image.open(rendered).convert("RGB")


def to_png(figure: Figure) -> bytes:
    """Return a figure as a PNG, in 256 colours if it would otherwise be large."""
    image, file = _image(figure, 120), io.BytesIO()
    image.save(file, "png", optimize=True)
    if file.tell() > _LARGE_BYTES:
        image.quantize().save(file := io.BytesIO(), "png", optimize=True)
    return file.getvalue()


def to_pdf(figure: Figure) -> bytes:
    """Return a figure as a PDF, without the date, so that the same figure gives the same file."""
    file = io.BytesIO()
    figure.savefig(file, format="pdf", dpi=200, metadata={"CreationDate": None})
    return file.getvalue()


def to_small_png(figure: Figure) -> bytes:
    """Return a figure at the size of the screen and in 256 colours, quickly."""
    image = _image(figure, figure.dpi).quantize(method=Image.Quantize.FASTOCTREE)
    image.save(file := io.BytesIO(), "png")
    return file.getvalue()


def to_gif(frames: Iterable[Figure], seconds_each: float) -> bytes:
    """Return a GIF in greys and red, with a picture for each time that `frames` yields a figure."""
    shades = [(v, v, v) for v in range(0, 256, 17)] + [(214, 39, 40), (235, 147, 147)]
    palette = Image.new("P", (1, 1))
    palette.putpalette([value for shade in shades for value in shade])
    return looping_gif([_image(figure, 80) for figure in frames], palette, seconds_each)


def looping_gif(pictures: list[Image.Image], palette: Image.Image, seconds_each: float) -> bytes:
    """Return the pictures as a GIF that loops, in the colours of `palette`."""
    first, *rest = (one.quantize(palette=palette, dither=Image.Dither.NONE) for one in pictures)
    file = io.BytesIO()
    first.save(file, "gif", save_all=True, append_images=rest, duration=1000 * seconds_each, loop=0)
    return file.getvalue()
