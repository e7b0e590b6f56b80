"""The small simulations behind the dashboard's lessons, all on a line.

Results are cached, because a whole class asks for the same ones; treat their arrays as read-only.
"""
