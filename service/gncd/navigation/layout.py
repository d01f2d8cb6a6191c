"""Where each quantity stands in the orbit filter's state.

A filter keeps only as long a first part of this as its settings need.
"""

DRAG, RADIATION, THRUST = 6, 7, 8  # scales, after GCRF position and velocity
ANGLES = 9  # of thrust: two
STRAY = 11  # slowly changing acceleration in the orbit frame: three
FIX_BIAS = 14  # the correlated error of fixes, Earth-fixed: three
CLOCK, DRIFT, GLONASS_OFFSET = 17, 18, 19
CHANNELS = 20  # a range bias for each

OUTLIER = -1.0  # in place of a squared innovation
