"""Apply a blur or a deblurring kernel to any number of digits, in fixed-point arithmetic.

`filtering` is the entry point, and chooses the precision. `pixels` converts the image to long
integers and back, `limbs` holds those integers in NumPy arrays, and `convolution` filters them.
"""
