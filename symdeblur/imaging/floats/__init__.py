"""Apply a blur or a deblurring kernel to an array in floating point.

`stencil` is the entry point. It passes a product kernel to `separable`, which filters one axis
after another with the help of `lines`, and an isotropic kernel to `isotropic`.
"""
