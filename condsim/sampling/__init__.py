"""Step 1 (partitions), step 2 (storms), step 3 (background), and the fields they draw on."""
