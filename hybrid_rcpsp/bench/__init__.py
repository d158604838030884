"""Running experiments, storing their results, and the statistics on them."""
