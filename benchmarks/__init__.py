"""Benchmarks and the simulator. Run each as ``python -m benchmarks.NAME``."""
