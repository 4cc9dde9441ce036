"""From the word network's frames to spellings: a beam search over the prefixes that CTC allows."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

BLANK = 0
_WIDTH = 16
_FAINTEST = 0.002  # a letter that a frame makes less likely than this is not tried there
_MARGIN = 2e-4

Spelling = tuple[int, ...]
Guide = Callable[[list[Spelling]], NDArray[np.floating]]
"""For some prefixes, (prefixes, classes): a factor for each next letter, and under BLANK for ending there."""


def spellings(chances: NDArray[np.floating], guide: Guide) -> dict[Spelling, float]:
    """The probabilities of the likeliest few, up to a common factor. `chances` is (frames, classes)."""
    factors: dict[Spelling, NDArray[np.floating]] = {}

    def ask_about(prefixes: dict[Spelling, list[float]]) -> None:
        if new := [prefix for prefix in prefixes if prefix not in factors]:
            factors.update(zip(new, guide(new), strict=True))

    tried: list[list[tuple[int, float]]] = [[] for _ in chances]
    frames, letters = (chances[:, 1:] > _FAINTEST).nonzero()
    for frame, letter, chance in zip(
        frames.tolist(), letters.tolist(), chances[frames, letters + 1].tolist(), strict=True
    ):
        tried[frame].append((letter + 1, chance))

    # For each prefix: its probability with a blank at its end, and with its last letter there.
    beam: dict[Spelling, list[float]] = {(): [1.0, 0.0]}
    for blank, own in zip(chances[:, BLANK].tolist(), tried, strict=True):
        if own:
            ask_about(beam)
        longer: dict[Spelling, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for prefix, (after_blank, after_letter) in beam.items():
            longer[prefix][0] += (after_blank + after_letter) * (blank + 1e-12)
            for letter, chance in own:
                is_repeat = prefix[-1:] == (letter,)
                onward = chance * factors[prefix].item(letter)
                longer[(*prefix, letter)][1] += (after_blank + after_letter * (not is_repeat)) * onward
                if is_repeat:
                    longer[prefix][1] += after_letter * chance
        ranked = sorted(
            ((sum(ends), prefix) for prefix, ends in longer.items()), key=itemgetter(0), reverse=True
        )
        best = ranked[0][0]
        beam = {
            p: [end / best for end in longer[p]] for total, p in ranked[:_WIDTH] if total > best * _MARGIN
        }
    ask_about(beam)
    return {prefix: sum(ends) * factors[prefix].item(BLANK) for prefix, ends in beam.items()}


def chances_of(chances: NDArray[np.floating], candidates: Sequence[Spelling]) -> NDArray[np.float64]:
    """The probability of just each spelling, over all the ways that it could lie along the frames."""
    ends = np.array([2 * len(spelling) for spelling in candidates])
    states = np.full((ends.max() + 1, len(candidates)), BLANK)
    for column, spelling in enumerate(candidates):
        states[1 : 2 * len(spelling) : 2, column] = spelling
    may_skip = states[2:] != states[:-2]

    forward = np.zeros(states.shape)
    forward[0] = 1
    for frame in chances[:, states]:
        before = forward.copy()
        forward[1:] += before[:-1]
        forward[2:] += before[:-2] * may_skip
        forward *= frame
    columns = np.arange(len(candidates))
    return forward[ends, columns] + forward[ends - 1, columns] * (ends > 0)
