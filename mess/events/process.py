"""The processes that can be merged."""

from enum import StrEnum


class Process(StrEnum):
    EE = "ee"  # e+ e- -> jets
    Z = "z"  # Z and photon exchange in hadron collisions
    W = "w"  # both charges
    W_MINUS = "wm"
    W_PLUS = "wp"
