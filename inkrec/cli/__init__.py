"""The `inkrec` command. Nothing here imports JAX until a sub-command needs a model."""

from inkrec.cli.app import main

__all__ = ["main"]
