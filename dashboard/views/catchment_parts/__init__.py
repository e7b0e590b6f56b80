"""The two halves of the Catchment view."""
