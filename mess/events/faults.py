"""What may be wrong with a hard event."""

from enum import IntEnum

# The most lines of a hard event that are no partons of its hard system.
MAX_OTHER_ROWS = 32


class Fault(IntEnum):
    NONE = 0
    INCOMING = 1
    STATUS = 2
    PROCESS = 3
    TOO_MANY_PARTONS = 4
    COLOURS_MISSING = 5
    COLOURS_BROKEN = 6
    IMBALANCE = 7
    OFF_SHELL = 8
    BEYOND_BEAM = 9
    SCALE = 10
    COUPLING = 11
    WEIGHT = 12
    BEAMS = 13
    DEEP_INELASTIC = 14
    PHOTON_BEAM = 15
    COLOURED_NEW = 16
    JUNCTION = 17
    TOO_MANY_ROWS = 18
    DECAY_IMBALANCE = 19
    BELOW_THRESHOLD = 20
