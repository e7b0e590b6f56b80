"""The Storms view."""
