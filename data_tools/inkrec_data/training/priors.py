"""How common each symbol is, to correct networks that were shown them in other shares."""

from collections import Counter
from random import Random

import numpy as np

from inkrec.model import shape_numbers
from inkrec.networks import Floats
from inkrec_data.training.cnn_task import sampling_weights
from inkrec_data.training.material import Material, network_label

_REAL_SHARE = 0.7
_TRUST = 0.6  # in full, the correction would bury the rare symbols that people look up


def label_prior(material: Material) -> Floats:
    """Log-probabilities of the labels. Every network counts them anew, which the search corrects."""
    random = Random(0)
    counts = Counter(network_label(label) for _ in range(20_000) for label in material.tree(random).labels)
    return np.log(np.array([counts[label] + 5 for label in material.labels], np.float32) / counts.total())


def lone_prior(material: Material, log_labels: Floats) -> Floats:
    """What to add to the logits of a lone symbol's shapes. `log_labels` is the `label_prior`."""
    real = Counter(label for written in material.real for label in written.tree.labels)
    in_use = _REAL_SHARE * np.array([real[label] for label in material.labels]) / real.total()
    in_use += (1 - _REAL_SHARE) * np.exp(log_labels)
    shape_of = shape_numbers(material.labels, material.shapes)
    written, shown = (np.bincount(shape_of, w) for w in (in_use, list(sampling_weights(material).values())))
    correction = _TRUST * np.log(written / shown)
    # The typical symbol stands to "not a symbol", which comes last, as it did.
    return np.append(correction - np.average(correction, weights=written), 0).astype(np.float32)
