"""`inkrec bench`: speed and memory, measured with real ink over loopback."""
