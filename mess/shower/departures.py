from enum import IntFlag


class Departure(IntFlag):
    NONE = 0
    ALL = 1
