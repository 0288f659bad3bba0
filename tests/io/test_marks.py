import pytest

from seizurewaves.io._timing.marks import may_mark_onset, seizures_in

ONSETS = """Seizure #2 onset|SZ START|seizure_begin|EEG Onset LT3|sz onset (G1-4)|Start of seizure
Seizure onset: right frontal|Ictal onset|onset|Onset G1/G2|Comment/sz onset|SeizureOnset|SZONSET
Sz1 start|2nd sz begins|Sz no. 3 onset|electro-clinical seizure onset|*** SEIZURE ***|Sz 4|UEO
subclinical sz|iEEG onset|Seizure EEG onset|siezure onset|Début crise|Anfallsbeginn|sz on
Sz onset, no clinical signs"""
DOUBTS = """no seizure|onset?|?sz|possible seizure onset|not a seizure|r/o seizure|clinical onset
sleep onset|stim onset|pre-ictal onset|post-ictal|seizure onset zone|Seizure detection|EEG start
sz spread to G4|seizure free|non-epileptic seizure start|onset of artifact|isn't sz onset|aura
10 min before seizure onset|sz button|seizure medication started|pseudoseizure onset"""
ENDS = """sz end|Seizure #1 offset|END OF SEIZURE|sz_stop|EEG end|seizure over|SzEnd|offset|sz off
Z ELECTROGRAPHIC END|offset with attenuation|Z SEIZURE OVER|definite end"""


def each(texts):
    return pytest.mark.parametrize("text", texts.replace("\n", "|").split("|"))


def limits(*marks):
    events = [(time, rest[0] if rest else 0, text) for time, text, *rest in marks]
    return [(seizure.onset, seizure.end) for seizure in seizures_in(events)]


@each(ONSETS)
def test_a_plain_onset_is_used(text):
    assert limits((5, text)) == [(5, None)]
    assert may_mark_onset(text)


@each(DOUBTS)
def test_a_doubtful_onset_is_found_but_not_used(text):
    assert limits((5, text)) == []
    assert may_mark_onset(text)


@each(ENDS)
def test_an_end_closes_the_seizure(text):
    assert limits((1, text), (5, "onset"), (30, text), (40, text)) == [(5, 30)]
    assert not may_mark_onset(text)


@each("Recording start|eyes closed|interictal spike|New Segment/|montage size 2|photic stop")
def test_other_annotations_are_ignored(text):
    assert limits((1, "onset"), (90, text)) == [(1, None)]
    assert not may_mark_onset(text)


def test_marks_of_one_seizure_are_joined_and_those_of_two_are_not():
    assert limits((5, "EEG onset"), (7, "sz onset"), (40, "seizure"), (50, "sz end")) == [(5, 50)]
    assert limits((5, "seizure"), (20, "EEG onset")) == [(20, None)]
    assert limits((5, "sz 1"), (9, "sz 2")) == [(5, None), (9, None)]
    assert limits((5, "onset"), (200, "onset"), (230, "offset")) == [(5, None), (200, 230)]
    assert limits((5, "seizure", 3), (9, "seizure", 20)) == [(5, 8), (9, 29)]
