"""Measuring a model against labelled ink."""
