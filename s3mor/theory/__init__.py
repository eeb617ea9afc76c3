"""What can be proved and computed exactly: the optimum, a bound, reductions, hard streams."""

from s3mor.theory.adversaries import (
    half_adversary,
    memory_bound_stream,
    storm_printed_stream,
    storm_tight_stream,
)

__all__ = [
    "half_adversary",
    "memory_bound_stream",
    "storm_printed_stream",
    "storm_tight_stream",
]
