"""Classical symbol classifiers, as a yardstick for the CNN."""
