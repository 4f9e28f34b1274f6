"""A data directory: for each day a journal of inputs and outputs, and the latest snapshot."""
