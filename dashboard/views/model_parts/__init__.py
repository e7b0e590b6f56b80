"""The parts of the Model view."""
