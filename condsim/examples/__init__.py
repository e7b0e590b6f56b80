"""Studies to start from: real and bundled, synthetic, or downloaded on request."""

from condsim.examples.catalogue import EXAMPLES, OPENING, Example, example_records, load_example

__all__ = ["EXAMPLES", "OPENING", "Example", "example_records", "load_example"]
