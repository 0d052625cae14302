"""Benchmarks of circum against its peers. Run them with scripts/bench."""
