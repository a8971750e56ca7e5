"""The largest inputs that are accepted. Anything past them is refused at once."""

UNITS = 5_000
UNITS_WITH_LOSSES = 1_000
PERIODS = 366 * 96
PROFILE_PERIODS = 366 * 288 + 12
DRILL_STEPS = 168
UNIT_PERIODS = 5_000_000
# A larger run is solved in windows.
PERIODS_AT_ONCE = 2_016
UNIT_PERIODS_AT_ONCE = 250_000
BUSES = 15_000
LINES = 25_000
LINKS = 1_000
ISLANDS = 200
LINE_PERIODS = 5_000_000
ZONES_PER_UNIT = 20
PIECES_PER_UNIT = 50
START_STEPS = 50
POLLUTANTS = 10
FUELS = 200
OUTAGES_PER_UNIT = 500
RESERVES = 20
EXPONENT = 50
ARCHES_PER_UNIT = 200
FILE_BYTES = 50_000_000
# The largest case, with two series for each unit and a plan, takes about 300 MB.
JSON_BYTES = 500_000_000
TABLE_CELLS = 3_000_000
TEXT_LENGTH = 2_000
# Beyond these, double precision cannot keep a dispatch within a millionth of a MW.
POWER_MW = 1e8
COEFFICIENT = 1e12
