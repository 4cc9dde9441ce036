"""Every setting of a training run. The defaults have the shipped model's sizes."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from msgspec import Meta, Struct, field

from inkrec.networks.model_file import CnnShape, ContextShape
from inkrec_data.training.notes_recipe import NotesRecipe


def has_bfloat16() -> bool:
    """As far as Linux tells. Elsewhere float32 is the safe choice."""
    with suppress(OSError):
        return not {"avx512_bf16", "amx_bf16", "bf16"}.isdisjoint(Path("/proc/cpuinfo").read_text().split())
    return False


class Recipe(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    seed: int = 0
    bfloat16: bool = field(default_factory=has_bfloat16)
    """Multiply matrices in bfloat16: much faster where the processor has it, slower where not."""
    weight_decay: float = 0.05
    refining_rate: float = 0.45
    """The share of the learning rates at which a base's networks are trained on."""
    base_share: float = 0.5
    """How much of the base's weights a refined network keeps."""
    pictures: int = 2_600
    """How many formulas are drawn to pictures and traced back, once."""
    align: bool = True
    """Train on the ink of formulas that have only LaTeX. The base, or else the shipped model, aligns it."""

    context_rounds: int = 570
    formulas_per_round: int = 4_000
    strokes_per_batch: int = 1_024
    context_batches_per_step: Annotated[int, Meta(ge=1)] = 2
    """They are worked on side by side, if there are cores for it."""
    context_learning_rate: float = 3e-3
    context: ContextShape = ContextShape(width=160, layers=5, heads=4, edge_width=32)

    cnns: int = 1
    cnn_rounds: int = 210
    symbols_per_round: int = 10_240
    symbols_per_batch: int = 256
    cnn_learning_rate: float = 3e-3
    cnn: CnnShape = CnnShape(channels=(32, 64, 64, 128), width=256)

    pens: int = 3
    pen_rounds: int = 60
    pen: CnnShape = CnnShape(channels=(48, 64, 96, 160), width=256)

    proofreader_rounds: int = 210
    proofreader: ContextShape | None = ContextShape(width=112, layers=4, heads=4, edge_width=24)
    glimpses: int = 50_000
    """How many glyphs the CNN is shown, once, to learn how it errs."""
    rival_formulas: int = 200_000
    """How many formulas the context network is shown, once, to find the groupings that tempt it."""

    speller_rounds: int = 110
    speller_width: int = 80

    tuning_formulas: int = 1_000
    """How many synthetic formulas join the validation set, to fit the search and the confidence."""
    keep_search: bool = False
    """Keep the base's weights of the search, and fit only the confidence."""

    language_rounds: int = 40
    language_width: int = 160

    notes: NotesRecipe = NotesRecipe()
    lines_rounds: int = 0
    """Has no effect, since the page network finds the lines. Older recipes may name it."""
