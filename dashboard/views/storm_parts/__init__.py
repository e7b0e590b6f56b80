"""The cards of the Storms view."""
