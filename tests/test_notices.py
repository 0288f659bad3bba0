import pickle

import pytest

from seizurewaves._notices import Notice, as_note, failure, listening, warn, warnings_in


def test_a_notice_keeps_its_kind_in_a_cache_and_among_notes():
    stored = pickle.loads(pickle.dumps(as_note(Notice("hum", "It hums."))))
    found = warnings_in(["Read as µV.", stored, "Warning: Mine."])
    assert [(each.kind, each.text) for each in found] == [("hum", "It hums."), ("note", "Mine.")]


def test_a_warning_goes_to_the_listener_or_else_is_raised():
    with listening() as heard:
        warn("gaps", "First.")
    with pytest.warns(UserWarning, match="Second"):
        warn("gaps", "Second.")
    assert heard == ["First."]


def test_a_failure_tells_the_system_from_the_file():
    errors = [OSError(5, "Input/output error"), MemoryError(), ValueError("Short."), KeyError(1)]
    assert [failure(error).kind for error in errors] == [*["system"] * 2, "refused", "unexpected"]
