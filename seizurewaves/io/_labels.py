"""What channel labels say: which contact of which array, a bipolar pair, or no contact at all."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

_KIND = re.compile(r"^(?:[is]?eeg|ecog|pol)[\s_:-]+(?=[^\d\s_:-])", re.IGNORECASE)
_REFERENCE = re.compile(
    r"((?<=\d)[\s_-]+(ref[a-z]*\d*|avg?|car|gnd|org|le)|-ref\d*)(?=-|$)", re.IGNORECASE
)
_CONTACT = re.compile(r"(.*?)(\d{1,6})(\D*)")
_PAIR = re.compile(r"(.*\d)\s*[-–−]\s*([^-–−]+)")
_FOREIGN = re.compile(
    r"(?:(?:[lr] ?)?e[ckmo]g|s[ap]o2|pleth|pulse|resp|trig|event|status|photic|dc\d|ainp|mark\d).*"
    r"|(?:[\W_]+|unused|empty|spare)-\d+"  # MNE's names for unused inputs that share a label
    r"|\$.*|(?:ttl|sync|sti|mark(?:er)?|osat|dc|ref(?:erence)?|gnd|ground)[\s_-]*\d*",
    re.IGNORECASE,
)
_COUNTING = {"", "ch", "chn", "chan", "channel", "eeg", "ieeg", "lfp", "raw", "csc"}
_ELECTRODES = {"e", "el", "elec", "electrode"}


@dataclass
class Labels:
    """Labels taken apart. Each mapping is by the label's place in the list."""

    plain: list[str]  #: "EEG G01-Ref" is "g1".
    stems: dict[int, str] = field(default_factory=dict)  #: "G".
    numbers: dict[int, int] = field(default_factory=dict)  #: 1.
    pairs: dict[int, str] = field(default_factory=dict)  #: A bipolar channel's first contact.
    foreign: set[int] = field(default_factory=set)  #: ECG, triggers, references and the like.

    def by_stem(self, channels: Iterable[int]) -> dict[str, dict[int, int]]:
        """Return the contact number of each channel, under its stem. Stems are in natural order."""
        with_stem = [k for k in channels if k in self.stems]
        stems = gathered(with_stem, self.stems.__getitem__)
        return {stem: {k: self.numbers[k] for k in found} for stem, found in stems.items()}


def parse(names: list[str]) -> Labels:
    """Take a file's labels apart. They are read together, since "G1-2" alone could be anything.

    Examples
    --------
    >>> labels = parse(["EEG G01-Ref", "G2-G3", "EKG1"])
    >>> labels.stems, labels.numbers, labels.pairs, labels.foreign
    ({0: 'G'}, {0: 1}, {1: 'g2'}, {2})
    """
    cores = [_core(name) for name in names]
    halves = {k: match.groups() for k, core in enumerate(cores) if (match := _PAIR.fullmatch(core))}
    lefts, rights = (Counter(half[side] for half in halves.values()) for side in (0, 1))
    labels, spelling = Labels([]), dict[str, str]()
    for k, core in enumerate(cores):
        left, right = halves.get(k, ("", ""))
        if right.isdigit():
            if lefts[left] == 2 and f"{left}-0" in cores:  # MNE's names for two channels called G1
                core = left
            elif lefts[left] <= 2 and len(lefts) > 1:  # G1-2, but not elec1-1 … elec1-96
                labels.pairs[k] = _plain(left)
        elif rights[right] > 4 and rights[right] > lefts[left]:  # a reference that many share
            core = left
        elif _CONTACT.fullmatch(right) and lefts[left] <= 4:
            labels.pairs[k] = _plain(left)
        elif twice := re.fullmatch(r"((\D+)\d+)[\s_:/]*\2\d+", core):  # G1_G2
            labels.pairs[k] = _plain(twice[1])
        labels.plain.append(_plain(core))
        if _FOREIGN.fullmatch(core):
            labels.foreign.add(k)
        elif k not in labels.pairs and (match := _CONTACT.fullmatch(core)):
            stem = (match[1].rstrip(" _-.#") + match[3]).strip()
            labels.stems[k] = spelling.setdefault(_plain(stem), stem)
            labels.numbers[k] = int(match[2])
    return labels


def counts_channels(stem: str) -> bool:
    """Return whether labels with this stem, as chan7, number the amplifier's channels."""
    return stem.lower() in _COUNTING


def counts_electrodes(stem: str) -> bool:
    """Return whether the stem is Blackrock's elec7, which need be neither channel 7 nor place 7."""
    return stem.lower() in _ELECTRODES


def gathered(channels: Iterable[int], name_of: Callable[[int], str]) -> dict[str, list[int]]:
    """Return channels under their names, which are in natural order."""
    names = {k: name_of(k) for k in channels}
    in_order = sorted(set(names.values()), key=natural)
    return {name: [k for k in names if names[k] == name] for name in in_order}


def natural(text: str) -> str:
    """Return a key that sorts A2 before A10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), text.lower())


def _core(name: str) -> str:
    return _REFERENCE.sub("", _KIND.sub("", re.sub(r"(?<=\d)\.0+$", "", name.strip())))


def _plain(core: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)|[\s_]|(?<!\d)[-.#]", "", core.lower())
