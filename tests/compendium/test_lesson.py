import base64
import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from PIL import Image

from seizurewaves.compendium import _HEADLESS, lesson


@lesson.exercise(hint="Double it.")
def check(double):
    assert double(2) + 0 == 4, "Twice 2 is 4."


def unfinished(x):
    return ...


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (unfinished, "Replace each ..."),
        (lambda x: x, "Twice 2 is 4."),
        (lambda x: x / 0, "ZeroDivisionError"),
        (4, "TypeError"),
    ],
)
def test_a_wrong_answer_gets_its_reason_and_the_hint(answer, said, capsys):
    check(answer)
    printed = capsys.readouterr().out
    assert printed.startswith("✗") and said in printed and "Double it." in printed


def swatch(grey=0.5, width=1):
    """A square of one <grey>."""
    return plt.figure(figsize=(1 / width, 1), facecolor=str(grey))


def grey_of(png):
    return np.mean(Image.open(io.BytesIO(base64.b64decode(png))).convert("L")) / 255


@pytest.fixture
def shown(monkeypatch):
    calls = []
    monkeypatch.setattr(lesson, "display", lambda item, **how: calls.append((item, how)))
    monkeypatch.delenv(_HEADLESS, raising=False)
    return calls


def test_a_slider_redraws_the_picture_or_says_why_not(shown):
    open_before = plt.get_fignums()
    lesson.play(swatch, grey=np.linspace(0, 1, 5), width=[0, 1])
    grey, width, view = shown[0][0].children
    for value in (0.5, 0.25, 1.0):
        grey.value = value
        assert grey_of(view.value.split("base64,")[1][:-2]) == pytest.approx(value, abs=0.02)
    assert 'alt="A square of one &lt;grey&gt;."' in view.value
    width.value = 0
    assert view.value.startswith("ZeroDivisionError")
    assert plt.get_fignums() == open_before


def test_a_headless_run_stores_each_frame_under_its_own_setting(shown, monkeypatch):
    monkeypatch.setenv(_HEADLESS, "1")
    lesson.play(swatch, grey=[0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 1])
    ((still, how),) = shown
    toy = how["metadata"]["toy"]
    frames = [*toy["others"][: toy["start"]], still["image/png"], *toy["others"][toy["start"] :]]
    assert toy["values"] == [0, 0.2, 0.4, 0.5, 0.6, 1] and toy["values"][toy["start"]] == 0.5
    assert list(map(grey_of, frames)) == pytest.approx(toy["values"], abs=0.02)


def test_a_default_must_be_one_of_the_choices():
    with pytest.raises(ValueError, match=r"default of grey, 0\.5"):
        lesson.play(swatch, grey=[0, 1])


def test_headlines_count_every_row_and_show_no_empty_columns(capsys):
    status = ["agrees", "differs", "needs OSF data"]
    card = pd.DataFrame({"published": 1, "obtained": [1, 9, None], "status": status}, list("abc"))
    assert lesson.headlines(card, "a").to_numpy().tolist() == [[1, 1, "agrees"]]
    assert "differs (1)" in capsys.readouterr().out
    assert list(lesson.headlines(card, "c")) == ["Published"]


def test_a_run_without_a_front_end_is_silent_on_a_gap_but_not_on_a_mistake(monkeypatch, capsys):
    monkeypatch.setenv(_HEADLESS, "1")
    check(unfinished)
    assert not capsys.readouterr().out
    check(lambda x: x)
    assert capsys.readouterr().out.startswith("✗")


def test_a_result_stays_text(shown):
    lesson.say("<b>P-1</b> turns\n by -5°.")
    assert shown[0][0]["text/html"].endswith("&lt;b&gt;P-1&lt;/b&gt; turns by −5°.</p>")
