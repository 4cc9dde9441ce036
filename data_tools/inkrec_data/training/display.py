"""Progress bars and validation figures of a training run, on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress
from rich.console import Console

from inkrec_data.training.loop import Progress


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None]]:
    console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    console.print("Reading the data")
    tasks: dict[str, progress.TaskID] = {}
    with progress.Progress(console=console, disable=not console.is_terminal) as bars:

        def report(state: Progress) -> None:
            if state.name not in tasks:
                tasks[state.name] = bars.add_task(state.name, total=state.rounds, completed=state.done)
            bars.update(tasks[state.name], completed=state.done)
            if state.validation or not console.is_terminal:
                line = (
                    f"{state.name} round {state.done}/{state.rounds}, {state.seconds / 60:.1f} core-minutes"
                )
                for title, figures in (("training", state.training), ("validation", state.validation)):
                    if figures:
                        line += f"; {title}: " + ", ".join(
                            f"{name} {value:.4f}" for name, value in figures.items()
                        )
                console.print(line)

        yield report
