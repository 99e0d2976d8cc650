"""Electroweak parameters, in GeV: fixed widths, real couplings, a diagonal CKM matrix."""

Z_MASS = 91.188
Z_WIDTH = 2.441404
W_MASS = 80.419
W_WIDTH = 2.0476
ALPHA = 1 / 132.507
SIN2_THETA = 1 - (W_MASS / Z_MASS) ** 2
