"""Benchmark campaigns: a plan, a record per run, and reports on the records."""
