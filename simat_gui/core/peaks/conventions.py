"""What "clear", "small" and "the same peak" mean, in every step of learning and measuring.

A limit that only one step needs stands at the top of that step's file.
"""

# Signal to noise. The detection limit, 3, is defined with the noise in model/runs/noise.py.
FAINT = 4.0  # the least that is worth remembering or offering as a peak
CLEAR = 10.0  # the limit of quantitation, by convention
SHOWS_SHAPE = 40.0  # a tenth of the height, where asymmetry is read, is then above the noise
STRONG = 300.0  # a hundredth of the height, where a tail ends, is then above the noise

# Heights, as a share of another peak's.
SMALL = 0.1  # a peak under this share of the target's usual height may well be the matrix's
CARRY_OVER = 0.01  # what an earlier injection or the background leaves at the target's time

# Distances from an apex, in widths at half height.
SAME_PEAK_WIDTHS = 0.6  # two apexes that are nearer than this cannot be told apart
BASE_WIDTHS = 2.0  # a peak without a long tail has come down to its baseline here
NEARBY_WIDTHS = 2 * BASE_WIDTHS  # and so has a neighbour that touches it

USUAL_WIDTH_S = 2.0  # of a GC peak. Ions that peak within it of each other are one compound
LISTING_ERROR_S = 3.0  # usual, between a listed time and the peak
FEWEST_AGREEING = 3  # runs or peaks, before their agreement counts: two can agree by chance
STEADY_SHARE = 0.75  # of the runs, that must agree on an ion ratio; labelled samples do not
FEWEST_SCANS = 5  # that can show a peak with baseline on both sides
CLOSE_ODDS = 1.5  # a natural logarithm: odds under about 5 to 1 are left to the user
