"""An event and its checks, batches, checkpoints and results."""
