"""The paper's three steps: partitions, storms and background, over Gaussian fields."""
