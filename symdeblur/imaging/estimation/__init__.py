"""Estimates of the blur, the scene's spectrum and the noise, from the blurred image alone.

The *scene* is the sharp picture before it was blurred, and Ĝ is the blur's transfer function. A
*level* is the step between neighbouring grey values, such as 1 in 8-bit data.

There are two chains of modules. Both begin with `tiles`, which samples a large image.

- The width of the blur: `radial_spectrum` measures the power in rings of frequency, `width_model`
  and `width_fit` fit it, `width` makes an estimate of the fit, and `width_check` tests a given
  width against it. What that model cannot describe is recognised by `sharp_edges`, `direction`,
  `filtered_noise` and `truncation`.
- The noise and the kernel: `dct` transforms the image, `bins` pools its power, `power_model` fits
  it, `spectrum` holds the fitted spectra, and `kernel_search` and `choice` pick the kernel with
  the least expected error.

The priors and thresholds that were set by experiment are all in `tuning`.
"""
