"""Which of a file's annotations mark a seizure's onset or end.

Only a plain statement counts. One that is denied, doubted or about something else is never used,
but `may_mark_onset` and `may_mark_end` find it so that it can be warned of.
"""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

_SAME_ONSET_S = 10.0  # two readers' marks of one onset
_SAME_SEIZURE_S = 60.0  # a bare "seizure" this near to an onset only comments on it

_SEIZURE = r"(?:s[ei]{1,2}[zs]ure|seiz|szr?|ictal|ictus|crise|crisis?|anfalls?|aanval)"
_TRACE = r"(?:[is]?eeg|ecog|electrographic|electrical|electroclinical|subclinical)"
_KIND = rf"(?:{_TRACE}|focal|generali[sz]ed|typical|habitual|first|second|third|definite|clear)"
_STARTS = r"(?:onset|start(?:s|ed)?|begin(?:s|n|ning)?|began|debut|inicio|inizio)"
_ENDS = r"(?:offset|end(?:s|ed|e)?|stop(?:s|ped)?|terminat(?:ion|es|ed)|fine?|einde)"
_LINK = rf"(?:(?:of|the|de|la|activity|event|pattern|{_KIND}) )*"
_PLACE = r"(?:left|right|lt|rt|[lr]|temporal|frontal|parietal|occipital|mesial|grid|at|in|contact)"


def _phrase(verb: str, switch: str) -> str:
    return (
        rf"\b(?:{_SEIZURE} {_LINK}{verb}|{verb} {_LINK}{_SEIZURE})\b"
        rf"|^{_SEIZURE} (?:{switch})$|^{_SEIZURE}(?:{verb}|{switch})\b"
    )


_ONSET = re.compile(
    rf"{_phrase(_STARTS, 'on')}|\b{_TRACE} ?onset\b|^onset {_TRACE}\b|^ueo$"
    rf"|^(?:(?:{_KIND}|{_PLACE}) )*onset(?: {_PLACE})*$"
)
_END = re.compile(
    rf"{_phrase(_ENDS, 'off|over')}|^{_TRACE} ?{_ENDS}$|\belectrographic {_ENDS}$"
    rf"|\b{_SEIZURE} over$|^(?:{_KIND} )*(?:offset(?: with .*)?|end)$"
)
_BARE = re.compile(rf"(?:(?:{_KIND}|{_PLACE}) )*{_SEIZURE}(?: (?:event|{_PLACE}))*")
_DOUBT = re.compile(
    r"\?|\b(?:no|not|non|never|none|without|t|pas|kein|keine|sin|geen|false|fake|denies|absent"
    r"|poss|possibl[ey]|prob|probabl[ey]|maybe|may|might|perhaps|(?:un)?likely|suspect(?:ed)?"
    r"|suspicious|questionable|query|unclear|uncertain|unsure|unknown|equivocal|doubtful|vs|if"
    r"|missed|obscured|before|after|prior|previous|pre|post|inter|pseudo|pnes|psychogenic"
    r"|nonepileptic|artifact|artefact|test|zone|detect(?:ion|or|ed)|auto|alarm|button"
    r"|clinical|clin|behaviou?ral|video|clip|file|recording|spread|ignore|wrong)\b"
)
_RELATED = re.compile(
    rf"s[ei]{{1,2}}[zs]u|onset|convuls|\b(?:{_SEIZURE}s?|sz[a-z]+|(?:pre|post)ictal|ueo|eec|gtcs?"
    rf"|aura|{_TRACE} (?:{_STARTS}|change))\b"
)
_ENDING = re.compile(rf"\b(?:{_ENDS}|off|over|done|ceas\w+|finish\w*|resol\w+|post ?ictal)\b")


@dataclass
class Seizure:
    """A marked seizure, in s from the start of the file."""

    onset: float
    end: float | None
    text: str


def may_mark_onset(text: str) -> bool:
    """Return whether an annotation speaks of a seizure, other than of its end."""
    return (role := _role(text)) != "end" and bool(role or _RELATED.search(_words(text)))


def may_mark_end(text: str) -> bool:
    """Return whether an annotation says that something ends, which may be a seizure."""
    return is_end(text) or bool(_ENDING.search(_words(text)))


def is_end(text: str) -> bool:
    """Return whether an annotation plainly marks the end of a seizure."""
    return _role(text) == "end"


def row_texts(cells: list[str]) -> list[str]:
    """Return the annotations in a table's row: its cells, or one if they qualify each other.

    Examples
    --------
    >>> row_texts(["seizure", "offset"]), row_texts(["possible", "sz"]), row_texts(["sz", "type A"])
    (['seizure offset'], ['possible sz'], ['sz', 'type A'])
    """
    whole = " ".join(cells)
    qualified = _DOUBT.search(_words(whole)) or {"onset", "offset", "end"} & {*map(_words, cells)}
    return [whole] if qualified or _role(whole) in ("onset", "end") else cells


def seizures_in(events: list[tuple[float, float, str]]) -> list[Seizure]:
    """Return the seizures that annotations (time, duration, text) plainly mark, in order."""
    found: list[Seizure] = []
    closed = False  # by an end mark, which outranks an annotation's duration
    for time, duration, text in sorted(event for event in events if np.isfinite(event[0])):
        role = _role(text)
        if role == "end" and found and not closed and time > found[-1].onset:
            found[-1].end, closed = float(time), True
        elif role in ("onset", "bare"):
            new = Seizure(float(time), float(time + duration) if duration > 1 else None, text)
            if closed or not found or not _same(found[-1], new):
                found.append(new)
                closed = False
            elif role == "onset" and _role(found[-1].text) == "bare":
                found[-1] = Seizure(new.onset, new.end or found[-1].end, text)
            else:
                found[-1].end = found[-1].end or new.end
    return found


def _same(first: Seizure, second: Seizure) -> bool:
    """Return whether two marks with no end mark between them are of one seizure."""
    numbers = [
        re.search(rf"{_SEIZURE}[\W_]*(\d+)", mark.text, re.IGNORECASE) for mark in (first, second)
    ]
    if numbers[0] and numbers[1] and int(numbers[0][1]) != int(numbers[1][1]):
        return False
    if first.end is not None:
        return second.onset < first.end
    comments = _role(first.text) != _role(second.text)
    return second.onset - first.onset <= (_SAME_SEIZURE_S if comments else _SAME_ONSET_S)


def _role(text: str) -> str:
    """Return "onset", "end", "bare" for a seizure that is only named, or ""."""
    words = _words(text)
    if _DOUBT.search(words):
        return ""
    onset, end = _ONSET.search(words), _END.search(words)
    if onset and end:
        return ""
    return "onset" if onset else "end" if end else "bare" if _BARE.fullmatch(words) else ""


def _words(text: str) -> str:
    """Return lower-case words and question marks, with "contact" for a label such as G12."""
    text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    text = re.sub(r"^(Comment|Stimulus|Response|Marker|Event|Note|Annotation)\s*[/:]", "", text)
    text = re.sub(r"([a-z]{2})([A-Z])", r"\1 \2", text).lower()
    text = re.sub(r"\b[wr]/o\b", "without", text)
    text = re.sub(
        r"\b(no|without) (clinical|behaviou?ral) (sign|change|correlate|symptom)s?", "", text
    )
    text = re.sub(r"\b(electro|sub)[ -](?=clinical|graphic)", r"\1", text)
    text = re.sub(r"\bno\.? ?(?=\d)|(?<=\d)(st|nd|rd|th)\b", " ", text)  # "Sz no. 2", "2nd sz"
    text = re.sub(r"(?<![a-z])(?!szr?\d|seiz\d|end\d|eeg\d)[a-z]{1,4}'?\d+", " contact ", text)
    return " ".join(re.findall(r"[a-z]+|\?", text))
