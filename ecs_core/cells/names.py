"""The names of the workbook's sheets."""

START = "Start"
SETTINGS = "Settings"
DEMAND = "Demand"
SERIES = "Series"
SERIES_SOURCES = "Series sources"
LIBRARY = "Supply library"
DATA_SHEETS = "Data sheets"
STORES = "Stores"
FUELS = "Fuels"
TARIFFS = "Tariffs"
CUSTOMERS = "Customers"
LIMITS = "Limits"
SCENARIOS = "Scenarios"
FUTURES = "Futures"
SENSITIVITIES = "Sensitivities"
BUILDINGS = "Buildings"
SHAPES = "Shapes"
HISTORY = "Heat history"
CLUSTERS = "Clusters"
PIPES = "Pipes"
YEARS = "Years"
PURCHASES = "Purchases"
HEATING = "Heating"
# A blank workbook has these only with the optional sheets, and then with all their columns.
ADVANCED_SHEETS = (SENSITIVITIES, BUILDINGS, SHAPES, HISTORY, CLUSTERS, PIPES, YEARS, PURCHASES, HEATING)
INPUT_SHEETS = (
    *(SETTINGS, DEMAND, SERIES, LIBRARY, DATA_SHEETS, STORES, FUELS, TARIFFS, CUSTOMERS, LIMITS, SCENARIOS),
    FUTURES,
    *ADVANCED_SHEETS,
    SERIES_SOURCES,
)

SUMMARY = "Summary"
SCHEDULE = "Schedule"
ACCOUNTS = "Accounts"
WORKINGS = "Workings"
CHECKS = "Checks"
CHART_DATA = "Chart data"
RESULT_SHEETS = (SUMMARY, SCHEDULE, ACCOUNTS, WORKINGS, CHECKS, CHART_DATA)
STUDY_DATA = "Study data"
# These two refer to no other sheet, so they stay true when another run follows.
STUDY_PAGES = ("Study", STUDY_DATA)
# Only some runs write these result sheets. Cell A2 of each ends in REWRITTEN.
PAGES = ("Business case", *STUDY_PAGES, "Plan", "System", "Energy", "Each future", "Replay")
REWRITTEN = "ECS Tool rewrites this sheet."
# Only a run in the open workbook writes this one.
INPUT_CHECK = "Input check"
SERIES_BEFORE = "Before the import"
XLWINGS_SETTINGS = "xlwings.conf"

# These are defined names of cells.
STATUS_CELL = "ecs_status"
SCENARIO_CELL = "ecs_scenario"
HELP_CELL = "ecs_help"
TOTAL_COST_CELL = "ecs_total_cost"
NOT_RUN = "Not run yet."
