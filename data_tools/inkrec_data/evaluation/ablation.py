"""Whether each network, and each term of the search, earns its place."""

from collections.abc import Sequence

from inkrec.errors import InkrecError
from inkrec.networks.model_file import Model
from inkrec_data.evaluation.cases import Case
from inkrec_data.evaluation.examples import examples_of, token_errors, with_weights
from inkrec_data.evaluation.scoring import Tally

_NETWORKS = {
    "the rescorer": ("proof_labels", "proof_parent", "proof_child", "best_proof_layout", "proof_grouping"),
    "the language model": ("language_labels", "language_layout"),
}
_NEXT_TO_NOTHING = 1e-4  # the decoder's weights are relative to that of "parent", so it cannot be 0


def ablation(model: Model, cases: Sequence[Case]) -> Tally:
    """The search as it is, then with each thing silenced in turn. The other weights are not fitted again."""
    examples, weights, tally = examples_of(model, cases), model.description.search, Tally()
    if not examples:
        raise InkrecError("there is no labelled formula to read")
    silenced = {"nothing": (), **_NETWORKS, **{term: (term,) for term in weights}}
    for name, terms in silenced.items():
        changed = weights | {term: _NEXT_TO_NOTHING * (term == "parent") for term in terms}
        counts = token_errors(with_weights(model, search=changed), examples)
        for example, errors in zip(examples, counts, strict=True):
            tally.add(f"without {name}: exact", errors == 0)
            tally.add(f"without {name}: token errors", errors, len(example.truth))
    return tally
