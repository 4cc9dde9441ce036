"""Data sets, synthesis, training, evaluation and benchmarks."""
