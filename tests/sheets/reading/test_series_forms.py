"""One series, written in many forms, reads the same."""

import datetime
import random
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from tests.sheets.reading.series_support import HEADER, hours, labels, lines, read, said, values, write

STAMPS = hours("2025-01-12", 48)
LABELS = [f"2025-01-{day} {hour:02}:00" for day in (12, 13) for hour in range(24)]
HEAT = [1 + step / 4 for step in range(48)]
HOUR = datetime.timedelta(hours=1)
SPELLINGS = [
    *("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S", "%Y/%m/%d %H:%M:%S.000", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p"),
    *("%d.%m.%Y %H:%M", "%d-%b-%y %H:%M", "%a %d %B %Y %H:%M", "%b %d %Y %H:%M", "%Y%m%d%H%M", "%Y%m%d:%H%M"),
]
TIME_COLUMNS = {
    "Date,Time": lambda t: f"{t:%d/%m/%Y,%H:%M}",
    "Date,Hour": lambda t: f"{t:%Y-%m-%d},{t.hour}",
    "Date,Hour ending": lambda t: f"{t:%Y-%m-%d},{t.hour + 1}",
    "Datum,Uhrzeit": lambda t: f"{t:%d.%m.%Y},{t.hour + 1:02}:00",
    "Day,Period": lambda t: f"{t:%Y-%m-%d,%H:%M}-{t + HOUR:%H:%M}",
    "Year,Month,Day,Hour": lambda t: f"{t.year},{t.month},{t.day},{t.hour}",
    "To,From": lambda t: f"{t + HOUR},{t}",
    "Date,Start time,End time": lambda t: f"{t:%Y-%m-%d,%H:%M},{t + HOUR:%H:%M}",
    "End time": lambda t: f"{t + HOUR}",
    "MTU": lambda t: f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}",
    "Horodatage": str,
    "Timestamp": lambda t: int(t.replace(tzinfo=datetime.UTC).timestamp()),
    "Time": lambda t: 45669 + (t - STAMPS[0]) / HOUR / 24,
}


@pytest.fixture
def file(tmp_path):
    return lambda rows, encoding="utf-8": write(tmp_path / "s.csv", rows, encoding)


def assert_same(study):
    assert values(study) == pytest.approx(HEAT)
    assert labels(study) == LABELS


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_date_spellings(file, spelling):
    assert_same(read(file(lines([stamp.strftime(spelling) for stamp in STAMPS], HEAT))))


@pytest.mark.parametrize("header", TIME_COLUMNS)
def test_time_columns(file, header):
    assert_same(read(file(lines(map(TIME_COLUMNS[header], STAMPS), HEAT, f"{header},Heat demand [MW]"))))


def test_day_and_month_that_nothing_settles(file):
    stamps = [f"{stamp:%d/%m/%Y %H:%M}" for stamp in hours("2025-03-04", 48)]
    assert "s.csv!A2" in said(read(file(lines(stamps, HEAT))).errors)
    for order, first in (("dd/mm", "2025-03-04 00:00"), ("mm/dd", "2025-04-03 00:00")):
        assert labels(read(file(lines(stamps[:24], HEAT[:24], f"Time [{order}/yyyy],Heat [MW]"))))[0] == first


def test_titles_units_under_the_header_and_totals(file):
    body = lines(STAMPS, HEAT)[1:]
    rows = ["Meter 7", "Date,2025-02-01", "", "Time,Heat demand", ",MW", *body, "", "Total,330", "End of report"]
    study = read(file(rows))
    assert_same(study)
    assert "Totals were left out, in row 55" in said(study.warnings)


@pytest.mark.parametrize("header", [[], ["Date," + ",".join(f"{hour}:00" for hour in range(24)) + ",,Total"]])
def test_a_row_for_each_day(file, header):
    rows = [f"{12 + day}/01/2025," + ",".join(map(str, HEAT[24 * day : 24 * day + 24])) + ",,99" for day in (0, 1)]
    assert_same(read(f"Heat demand [MW]={file([*header, *rows])}"))


def test_a_unit_stated_twice_and_a_minus_sign_last(file):
    rows = ["Time,Heat [MW],Air temperature [C]", ",MW,°C", *lines(STAMPS[:2], ["1,2.5-", "1,3"])[1:]]
    assert values(read(file(rows)), "Air temperature") == [-2.5, 3]


def test_no_header(file):
    assert_same(read(f"Heat demand [MW]={file(lines(STAMPS, HEAT)[1:])}"))


def test_an_excel_file_with_date_and_time_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time", "Heat demand [MW]"])
    for stamp, heat in zip(STAMPS, HEAT, strict=True):
        book.active.append([stamp.date(), stamp.time(), heat])
    book.save(tmp_path / "s.xlsx")
    assert_same(read(tmp_path / "s.xlsx"))


@pytest.mark.parametrize(
    ("header", "request_text", "mw"),
    [
        ("Heat demand [kWh]", "{}", 1.0),
        ("Q/kW", "Heat demand={}#Q", 0.5),
        ("Site A [MW] metered", "Heat demand={}#Site A", 500),
        ("load", "Heat demand [kWh per step]={}#load", 1.0),
    ],
)
def test_units_of_half_hourly_values_of_500(file, header, request_text, mw):
    path = file(lines(hours("2025-01-12", 4, 30), [500] * 4, f"Time,{header}"))
    assert values(read(request_text.format(path))) == [mw] * 4


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (lines(STAMPS[:2], [1, 2], "Time,Heat demand"), "B1: State the unit"),
        (lines(STAMPS[:2], ["1,5", "2,5"]), "C2: This row has more cells"),
        (lines(STAMPS[:3], [980, "1.120", 990]), 'B3: Heat demand: "1.120" may have a decimal point or a thousands'),
        (lines(STAMPS[:3], [1, "broken", 2]), 'B3: "broken" is not a number'),
        (lines(STAMPS[:3], [1, -2, 2]), "B3: Heat demand must be 0 or more"),
        (lines([*STAMPS[:2], "2025-02-30 00:00"], [1, 2, 3]), 'A4: "2025-02-30 00:00" is not a date'),
        ([*lines(STAMPS[:2], [1, 2]), ",3"], "A4: This row needs a date"),
        (lines(["13/01/2025 00:00", "01/14/2025 00:00"], [1, 2]), "another order"),
        (lines(STAMPS[:2], ["", ""]), "This column has no values"),
        ([HEADER, ",kW", *lines(STAMPS[:2], [1, 2])[1:]], "state different units"),
        ([HEADER], "holds no series"),
    ],
)
def test_refusals(file, rows, words):
    assert words in said(read(file(rows)).errors)


@pytest.mark.parametrize("seed", range(60))
def test_a_random_form_reads_back_the_same(file, seed):
    draw = random.Random(seed)
    step, zone = draw.choice([15, 30, 60]), ZoneInfo(draw.choice(["UTC", "Europe/London", "Europe/Berlin"]))
    first = datetime.datetime(*draw.choice([(2024, 2, 28), (2024, 3, 30), (2024, 10, 26), (2023, 12, 30)]), tzinfo=zone)
    moments = [first.astimezone(datetime.UTC) + HOUR * at * step / 60 for at in range(72 * 60 // step)]
    stamps = [moment.astimezone(zone) for moment in moments]
    kw = [draw.randrange(100, 900_000) / 100 for _ in stamps]
    separator, spelling = draw.choice(",;\t"), draw.choice([*SPELLINGS, "%Y-%m-%dT%H:%M%z"])
    unit, scale = draw.choice([("kW", 1), ("MW", 0.001), ("kWh", step / 60)])
    marks = draw.choice([".", ".,", ",", ",.", ", "])

    def number(value):
        text = f"{value * scale:,.6f}".translate({ord("."): marks[0], ord(","): marks[1:]})
        return f'"{text}"' if separator in text else text

    rows = [f"{stamp.strftime(spelling)}{separator}{number(value)}" for stamp, value in zip(stamps, kw, strict=True)]
    if "%z" in spelling:
        draw.shuffle(rows)
    elif draw.random() < 0.3:
        rows.reverse()
    above, below = draw.choice([[], ["Sønderborg, meter 3", ""]]), draw.choice([[], [f"Total{separator}1"]])
    rows = [*above, f"Time{separator}Heat demand ({unit})", *rows, *below]
    study = read(file(rows, draw.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])))
    assert values(study) == pytest.approx([each / 1000 for each in kw])
    assert labels(study) == [f"{stamp:%Y-%m-%d %H:%M}" for stamp in stamps]
