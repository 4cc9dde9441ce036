"""Formulas typeset with real handwritten symbols, for what the data sets lack."""
