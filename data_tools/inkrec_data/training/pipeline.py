"""From data to a model file: trains each network in turn, then fits the search."""

import gc
from collections.abc import Callable, Collection, Sequence
from functools import cache
from hashlib import sha256
from pathlib import Path

import numpy as np

from inkrec.errors import InkrecError
from inkrec.maths.confidence import UNTUNED_CALIBRATION
from inkrec.maths.search import UNTUNED_WEIGHTS
from inkrec.networks import forward
from inkrec.networks.cnn import SymbolCnn
from inkrec.networks.context import ContextNetwork
from inkrec.networks.forward import weights_of
from inkrec.networks.model_file import SHIPPED_MODEL, Description, Model, Weights, part_names, read_model
from inkrec.networks.notes_file import NOTES_PARTS
from inkrec.recognizer import Recognizer, load_model
from inkrec_data import datasets
from inkrec_data.evaluation.cases import file_cases, held_out_bank, synthetic_cases
from inkrec_data.training.aligned_ink import AlignedInk
from inkrec_data.training.cache import kept
from inkrec_data.training.checkpoints import checkpoint_of
from inkrec_data.training.cnn_task import CnnTask, PenTask
from inkrec_data.training.context_task import ContextTask
from inkrec_data.training.deepening import deepened
from inkrec_data.training.growth import Growth
from inkrec_data.training.loop import Progress, Task, fit
from inkrec_data.training.mixed_precision import keep_freed_memory
from inkrec_data.training.notes import has_text, train_notes
from inkrec_data.training.priors import label_prior, lone_prior
from inkrec_data.training.recipe import Recipe
from inkrec_data.training.rescorer_task import RescorerTask
from inkrec_data.training.small_tasks import LanguageTask
from inkrec_data.training.speller_task import SpellerTask
from inkrec_data.training.training_set import TrainingSet
from inkrec_data.training.tuning import tuned
from inkrec_data.written import Written


def train(
    data: Path,
    run: Path,
    recipe: Recipe,
    *,
    validation: Path | None = None,
    more: Sequence[Path] = (),
    only: Collection[str] = (),
    base: Model | None = None,
    refine: bool = False,
    report: Callable[[Progress], None] = lambda _: None,
) -> Model | None:
    """Goes on from the checkpoints in `run`. With `only`, trains just those networks and makes no model.

    A network that `base` has is taken from there, unless it is in `only` or has a checkpoint. With
    `refine`, such a network is trained on from the weights in `base`, not anew. `more` is further ink
    that has only LaTeX for its truth.
    """
    names = part_names(cnns=recipe.cnns, pens=recipe.pens, proofreader=recipe.proofreader is not None)
    names += ["speller"] * (recipe.speller_rounds > 0)
    if unknown := set(only).difference(names, NOTES_PARTS, ["lines"]):  # older commands may name "lines"
        known_names = ", ".join([*names, *NOTES_PARTS])
        raise InkrecError(f"there is no network {min(unknown)!r}: choose among {known_names}")
    keep_freed_memory()
    aligned = _aligned_ink(data, more, run, base) if recipe.align else None
    training_set = TrainingSet(data, seed=recipe.seed, run=run, pictures=recipe.pictures, aligned=aligned)
    about = _description(training_set, recipe)
    if base and (lacking := set(base.description.labels).difference(about.labels)):
        raise InkrecError(f"{data}: its symbols are not those of the base model: it lacks {min(lacking)}")
    known = base.description if base else about
    growth = Growth(known.labels, known.shapes, about.labels, about.shapes)
    resume = _growth_since_release(about) if training_set.public else None
    validation = validation or (data / datasets.CROHME_VALIDATION if training_set.public else None)
    formulas = datasets.written_formulas(validation) if validation else []
    gc.freeze()  # or each collection walks millions of objects that never change

    @cache
    def part(name: str) -> Weights:
        held = growth.grown(name, base.parts[name]) if base and name in base.parts else None
        if held and name == "context":
            held = deepened(held, recipe.context)
        if held and name not in only and not checkpoint_of(name, run).exists():
            return held
        start, new = held if refine else None, growth.new_entries(name)
        network = fit(name, tasks[name], recipe, run, report, start=start, new_entries=new, resume=resume)
        return weights_of(network)

    def cnns() -> list[SymbolCnn]:
        return [forward.cnn(about, part(f"cnn-{number}")) for number in range(recipe.cnns)]

    def context() -> ContextNetwork:
        return forward.context_network(about, part("context"))

    tasks = tasks_for(training_set, formulas, recipe)
    if recipe.proofreader:
        tasks["proofreader"] = RescorerTask(training_set, formulas, recipe, recipe.proofreader, cnns, context)
    parts = {name: part(name) for name in names if not only or name in only}
    if wanted := set(only).intersection(NOTES_PARTS) if only or base or not has_text(data) else NOTES_PARTS:
        parts |= train_notes(data, run, recipe, lambda: training_set, report, only=wanted)
    elif base:
        parts |= {name: base.parts[name] for name in NOTES_PARTS if name in base.parts}
    if only:
        return None
    model = untuned_model(parts, training_set, recipe)
    cases = list(file_cases(validation)) if validation else []
    if training_set.public:
        # CROHME alone would teach the search that most symbols never occur, and that all ink is tidy.
        bank = kept(run, "held-out-glyphs", data, recipe.seed, lambda: held_out_bank(data))
        cases += synthetic_cases(bank, None, recipe.tuning_formulas, seed=recipe.seed)
    search = base.description.search if base and recipe.keep_search else None
    return tuned(model, cases, search=search)


def notes_networks(
    data: Path, run: Path, recipe: Recipe, report: Callable[[Progress], None]
) -> dict[str, Weights]:
    """Just those that read pages and words."""
    keep_freed_memory()
    return train_notes(data, run, recipe, lambda: TrainingSet(data, seed=recipe.seed, run=run), report)


def _aligned_ink(data: Path, more: Sequence[Path], run: Path, base: Model | None) -> AlignedInk | None:
    sources = [*(() if datasets.is_public(data) else (data,)), *more]
    recognizer = cache(lambda: Recognizer(base) if base else load_model())
    return AlignedInk(sources, run, recognizer) if sources else None


def _growth_since_release(about: Description) -> Growth:
    """For checkpoints made of the public data sets when these gave just the shipped base's symbols."""
    old = read_model(SHIPPED_MODEL.with_name("base.safetensors")).description
    return Growth(old.labels, old.shapes, about.labels, about.shapes)


def tasks_for(training_set: TrainingSet, validation: Sequence[Written], recipe: Recipe) -> dict[str, Task]:
    return {
        **{f"cnn-{number}": CnnTask(training_set, validation, recipe) for number in range(recipe.cnns)},
        **{f"pen-{number}": PenTask(training_set, validation, recipe) for number in range(recipe.pens)},
        "language": LanguageTask(training_set, validation, recipe),
        "context": ContextTask(training_set, validation, recipe),
        "speller": SpellerTask(training_set, recipe),
    }


def untuned_model(parts: dict[str, Weights], training_set: TrainingSet, recipe: Recipe) -> Model:
    parts["language"]["label_prior"] = label_prior(training_set)
    parts["lone"] = {"prior": lone_prior(training_set, parts["language"]["label_prior"])}
    # Rounded as the file will hold them, so that tuning sees the model that ships.
    parts = {
        p: {n: a.astype(np.float16).astype(np.float32) for n, a in arrays.items()}
        for p, arrays in parts.items()
    }
    digest = sha256(b"".join(array.tobytes() for arrays in parts.values() for array in arrays.values()))
    return Model(_description(training_set, recipe, name=f"inkrec-{digest.hexdigest()[:8]}"), parts)


def _description(training_set: TrainingSet, recipe: Recipe, *, name: str = "") -> Description:
    return Description(
        name=name,
        labels=tuple(training_set.labels),
        shapes=training_set.shapes,
        context=recipe.context,
        cnn=recipe.cnn,
        cnns=recipe.cnns,
        pen=recipe.pen,
        pens=recipe.pens,
        proofreader=recipe.proofreader,
        search=UNTUNED_WEIGHTS,
        calibration=UNTUNED_CALIBRATION,
    )
