"""The scale benchmark: large inputs of several shapes, and ratios of time and memory."""
