"""Filters in floating point: the product kernel and the isotropic one. Start at `stencil`."""
