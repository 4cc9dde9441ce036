"""Making a model from the data sets."""
