"""Letters or digits that share a stroke, as in a hurried `dx`. They are spelled, and stand as one symbol."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from inkrec.maths.evidence import LocalPin, Proposal, Spellings, propose
from inkrec.networks.inference import Floats, Networks
from inkrec.networks.normalise import Paths
from inkrec.networks.word_features import frames_of
from inkrec.notation.function_names import FUNCTIONS
from inkrec.notation.joined_runs import label_of_letters
from inkrec.symbols import SPELLER_CLASSES, joined_label, joined_text
from inkrec.words.ctc import BLANK, Spelling, chances_of, spellings
from inkrec.words.reader import alphabet_of, without_spaces

_NAMES = frozenset({*FUNCTIONS, "sen", "tg", "ctg"})  # the last are those of other languages
_MOST_SPELLINGS = 4
# Logits, and the weights of log-probabilities. Chosen on CROHME 2013 and on UNIPEN's writers kept out.
_MOST_BY_SPELLER = 5.0
_JOINED = 3.0
_SUSPECT = _JOINED - _MOST_BY_SPELLER
_SPELLER_SAY, _WORDS_SAY = 0.8, 0.4
_NAME = 4.0
_KNOWN_NAME = 0.5
"""Ink that is this likely to be a function's name is left to the networks that have seen those whole."""


def with_joined_letters(proposal: Proposal, networks: Networks) -> Proposal:
    """The context network suspects a symbol, and the speller must bear it out. It is then as if pinned."""
    if proposal.context.joined.max() < _SUSPECT:
        return proposal
    pinned = {pin.strokes for pin in proposal.pins}
    found = {}
    for group in proposal.groupings[0].groups:
        strokes = list(group)
        suspicion = float(proposal.context.joined[strokes].mean())
        if suspicion > _SUSPECT and group not in pinned:
            chances = proposal.context.label[strokes].mean(axis=0).tolist()
            named = sum(
                p for label, p in zip(networks.labels, chances, strict=False) if label[1:] in FUNCTIONS
            )
            if named > _KNOWN_NAME:
                continue
            logit, spelled = spell(proposal.paths[strokes], networks, proposal.allowed, _JOINED - suspicion)
            if spelled:
                share = float(1 / (1 + np.exp(_JOINED - 0.5 - suspicion - logit)))
                found[group] = [(label, share * chance) for label, chance in spelled[:_MOST_SPELLINGS]]
    if not found:
        return proposal
    pins = (*proposal.pins, *(LocalPin(group, own[0][0], None, None) for group, own in found.items()))
    return propose(proposal.paths, proposal.context, pins, proposal.allowed, joined=found)


def spell(
    paths: Paths, networks: Networks, allowed: Collection[str] | None, enough: float
) -> tuple[float, Spellings]:
    """The logit that the ink is several letters, and which they are if that is `enough`.

    The speller knows the joins of formulas, and the word network knows real cursive writing.
    """
    frames = frames_of(list(paths))
    if (by_speller := networks.spell(frames)) is None:
        return -np.inf, []
    texts = _texts(by_speller, SPELLER_CLASSES)
    several = min(sum(share for text, share in texts.items() if _is_run(text)), 0.9999)
    logit = min(float(np.log((several + 1e-9) / (1 - several))), _MOST_BY_SPELLER)
    if logit < 0 or logit <= enough:
        return logit, []

    by_words, alphabet = without_spaces(networks.letters(frames)), alphabet_of(networks.notes["letters"])
    runs = sorted(filter(_is_run, {*texts, *_texts(by_words, alphabet), *_NAMES}))
    labels = {text: label for text in runs if (label := _label_of(text, allowed))}
    if not labels:
        return logit, []
    scores = (
        _SPELLER_SAY * _log_chances(by_speller, SPELLER_CLASSES, labels)
        + _WORDS_SAY * _log_chances(by_words, alphabet, labels)
        + [_NAME * (text in _NAMES) for text in labels]
    )
    shares = np.exp(scores - np.logaddexp.reduce(scores)).tolist()
    return logit, sorted(zip(labels.values(), shares, strict=True), key=lambda pair: -pair[1])


def _texts(chances: Floats, alphabet: Sequence[str]) -> dict[str, float]:
    def evenly(prefixes: list[Spelling]) -> Floats:
        return np.ones((len(prefixes), chances.shape[1]), np.float32)

    odds = spellings(chances, evenly)
    total = sum(odds.values())
    return {"".join(alphabet[k] for k in spelling): own / total for spelling, own in odds.items()}


def _log_chances(chances: Floats, alphabet: Sequence[str], texts: Collection[str]) -> NDArray[np.float64]:
    numbers = {letter: number for number, letter in enumerate(alphabet)}
    spelled = [tuple(numbers.get(letter, BLANK) for letter in text) for text in texts]
    return np.log(1e-12 + chances_of(chances, spelled) * [BLANK not in spelling for spelling in spelled])


def _is_run(text: str) -> bool:
    return joined_text(joined_label(text)) is not None


def _label_of(text: str, allowed: Collection[str] | None) -> str | None:
    if allowed is None or label_of_letters(text) in allowed:
        return label_of_letters(text)
    return joined_label(text) if all(letter in allowed for letter in text) else None
