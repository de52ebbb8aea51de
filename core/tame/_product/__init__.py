"""The product of two motif tensors, applied to X; and the cells and memory that X may use."""
