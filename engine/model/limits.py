"""The largest inputs that are accepted. Anything past them is refused at once."""

UNITS = 5_000
UNITS_WITH_LOSSES = 1_000
PERIODS = 2_016
PROFILE_PERIODS = 366 * 288 + 12
DRILL_STEPS = 168
UNIT_PERIODS = 250_000
BUSES = 15_000
LINES = 25_000
LINE_PERIODS = 5_000_000
ZONES_PER_UNIT = 20
PIECES_PER_UNIT = 50
START_STEPS = 50
ARCHES_PER_UNIT = 200
FILE_BYTES = 50_000_000
TABLE_CELLS = 3_000_000
TEXT_LENGTH = 2_000
# Beyond these, double precision cannot keep a dispatch within a millionth of a MW.
POWER_MW = 1e8
COEFFICIENT = 1e12
