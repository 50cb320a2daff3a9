"""The largest input that pmdsl takes. Anything past these is refused at once."""

FILE_BYTES = 32 * 1024 * 1024
WORKBOOK_BYTES = 256 * 1024 * 1024
WORKBOOK_CELLS = 5_000_000
OPERATIONS = 50_000
ALTERNATIVES = 500_000
LINKS = 500_000  # pairs of a lot and a lot of another order that it waits for
MACHINES = 1_000
TASKS = 30  # on one machine
RESOURCES = 1_000
UNITS = 10_000  # over all resources; also the most that `holds` may say, short of `any`
NEEDS = 6  # of one activity
TEAMS = 256  # the ways to meet the needs of one step, with those of its machine
NAME_LENGTH = 200
NUMBER_LENGTH = 40
NUMBER = 10**9
DURATION_HOURS = 10**7
# Keeps every time, in microseconds, inside a 64-bit integer, and every date before the year 9999.
HORIZON_HOURS = 5 * 10**7
YEARS = range(1900, 3000)
EXPONENT = 10
PM_PENALTY = 10**6
DIAGNOSTICS = 100
# Over all machines: the square of the number of products and families that its setups name.
SETUP_PAIRS = 25_000_000
PLANT_MODEL_LINKS = 500_000
TIME_LIMIT_SECONDS = 10**6
WORKERS = 256
LEEWAY_PERCENT = 10**6
# The newest version of the JSON result that is read, and the one that is written.
JSON_FORMAT = 1
