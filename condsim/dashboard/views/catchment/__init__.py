"""The Catchment view."""
