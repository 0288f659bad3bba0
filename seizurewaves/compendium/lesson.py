"""What makes a notebook a lesson: stated results, checked exercises, and a toy with sliders."""

import ast
import base64
import functools
import html
import inspect
import os
import re
from collections.abc import Callable, Iterable
from types import CodeType, FunctionType
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib import pyplot as plt
from matplotlib.figure import Figure

from ..plots._output import to_small_png
from . import _HEADLESS, _chapters

_FRAMES = 5  # settings of the first slider that the book shows, besides its default


def say(result: str) -> None:
    """Show a result as a paragraph. It stays plain text, whatever names it holds."""
    text = re.sub(r"(?<![\w-])-(?=\d)", "−", " ".join(result.split()))
    page = f'<p class="tex2jax_ignore mathjax_ignore"><b>Result.</b> {html.escape(text)}</p>'
    display({"text/html": page, "text/plain": f"Result. {text}"}, raw=True)


def borrow(notebook: str, *names: str) -> list:
    """Return what a chapter defines in its cells tagged ``shared``, at the paper's thresholds.

    A check thus tests the chapter's own code, and finds the chapter's results in the cache.
    """
    import jupytext  # takes over a second, which the chapters themselves are spared

    _, script = _chapters.find(notebook)
    defined = {"__name__": "__main__"} | _chapters.thresholds(script.stem)
    for cell in jupytext.read(script).cells:
        is_shared = "shared" in cell.metadata.get("tags", [])
        for statement in ast.parse(cell.source).body if cell.cell_type == "code" else []:
            # Compiled one by one, as a kernel does, functions get the same keys in the cache.
            if is_shared or isinstance(statement, ast.Import | ast.ImportFrom):
                exec(compile(ast.Module([statement], []), script.name, "exec"), defined)
    return [defined[name] for name in names]


def exercise(hint: str) -> Callable[[Callable], Callable[[Callable], None]]:
    """Turn a function that tests an answer into a check that prints right or wrong.

    The answer is a function. The test calls it and asserts what must hold; an assertion's message
    is shown to the reader, with `hint`. A check never raises, so a notebook runs with its gaps.
    A run without a front end says nothing of an answer that still has one.

    Examples
    --------
    >>> @exercise(hint="Speed is distance over time.")
    ... def check(speed):
    ...     assert speed(4, 0.02) == 200, "4 mm in 0.02 s is 200 mm/s."
    >>> check(lambda mm, s: mm * s)
    ✗ Not yet. 4 mm in 0.02 s is 200 mm/s.
    Hint: Speed is distance over time.
    >>> check(lambda mm, s: mm / s)
    ✓ Right.
    """

    def decorate(test: Callable) -> Callable[[Callable], None]:
        @functools.wraps(test)
        def check(answer: Callable) -> None:
            try:
                test(answer)
            except Exception as error:  # an unfinished answer can fail in any way
                if _HEADLESS not in os.environ or not _is_unfinished(answer):
                    print(f"✗ Not yet. {_reason(error, answer)}\nHint: {hint}")
            else:
                print("✓ Right.")

        return check

    return decorate


def _is_unfinished(answer: Callable) -> bool:
    return isinstance(answer, FunctionType) and _has_gap(answer.__code__)


def _reason(error: Exception, answer: Callable) -> str:
    if _is_unfinished(answer):
        return "Replace each ... with your code, and run the cell again."
    if isinstance(error, AssertionError):
        return str(error).strip() or "That is not the expected result."
    return f"Trying your answer gave {type(error).__name__}: {error}"


def _has_gap(code: CodeType) -> bool:
    return any(c is ... or (isinstance(c, CodeType) and _has_gap(c)) for c in code.co_consts)


def play(draw: Callable[..., Figure], **choices: Iterable) -> None:
    """Show a figure with a slider for each of `choices`, and redraw it as they move.

    `draw` takes each setting as an argument whose default is among its choices, and returns a
    figure. Its docstring is the picture's alternative text. A run without a front end stores a
    still instead, with a few settings of the first slider for the book.
    """
    options = {name: np.asarray(list(values)).tolist() for name, values in choices.items()}
    start = {name: inspect.signature(draw).parameters[name].default for name in options}
    for name, value in start.items():
        if value not in options[name]:
            raise ValueError(f"The default of {name}, {value}, is not one of {options[name]}.")
    alt = " ".join((draw.__doc__ or "A figure that follows the sliders.").split())

    def picture(settings: dict[str, Any]) -> str:
        figure = draw(**settings)
        plt.close(figure)
        return base64.b64encode(to_small_png(figure)).decode()

    if _HEADLESS not in os.environ:
        return display(_sliders(picture, options, start, alt))
    name, values = next(iter(options.items()))
    spread = np.linspace(0, len(values) - 1, _FRAMES).round().astype(int)
    shown = [values[k] for k in sorted({*spread, values.index(start[name])})]
    frames = [picture(start | {name: value}) for value in shown]
    first = shown.index(start[name])
    still = {"image/png": frames.pop(first)}
    toy = {"sliders": list(options), "values": shown, "start": first, "others": frames}
    return display(still, metadata={"alt": alt, "toy": toy}, raw=True)


def _sliders(picture: Callable[[dict], str], options: dict, start: dict, alt: str) -> Any:
    import ipywidgets

    look = {"style": {"description_width": "11em"}, "layout": {"width": "min(34em, 95%)"}}
    sliders = {
        name: ipywidgets.SelectionSlider(
            options=values, value=start[name], description=name, continuous_update=False, **look
        )
        for name, values in options.items()
    }
    view = ipywidgets.HTML()

    def redraw(_: object = None) -> None:
        try:
            png = picture({name: slider.value for name, slider in sliders.items()})
        except Exception as error:  # or the last picture would stay, under the new settings
            view.value = html.escape(f"{type(error).__name__}: {error}")
        else:
            source = f'src="data:image/png;base64,{png}"'
            view.value = f'<img style="max-width: 100%" alt="{html.escape(alt)}" {source}>'

    for slider in sliders.values():
        slider.observe(redraw, "value")
    redraw()
    return ipywidgets.VBox([*sliders.values(), view])


def headlines(card: pd.DataFrame, *quantities: str) -> pd.DataFrame:
    """Print how many rows from `Run.finish` have each status, and return those of `quantities`.

    If the run obtained none of those, only the published values are returned.
    """
    counts = ", ".join(f"{status} ({n})" for status, n in card.status.value_counts().items())
    print(f"All {len(card)} published numbers, by status: {counts}.")
    rows = card.loc[list(quantities), ["published", "obtained", "status"]]
    return (rows if rows.obtained.notna().any() else rows[["published"]]).rename(columns=str.title)
