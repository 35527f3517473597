"""Estimates of the blur, the scene's spectrum and the noise, from the blurred image alone.

The *scene* is the sharp picture before it was blurred, and Ĝ is the blur's transfer function. A
*level* is the step between neighbouring grey values, such as 1 in 8-bit data.

There are two chains of modules. Both begin with `tiles`, which samples a large image.

- The width of the blur: `radial_spectrum` measures the power in rings of frequency, `width_model`
  fits it, and `width` turns the fit into an estimate or a warning.
- The noise and the kernel: `dct` transforms the image, `bins` pools its power, `power_model` fits
  it, `spectrum` holds the fitted spectra, and `choice` picks the kernel with the least error.

The priors and thresholds that were set by experiment are all in `tuning`.
"""
