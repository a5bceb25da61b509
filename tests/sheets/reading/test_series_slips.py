"""Files with the slips and habits of real ones. Each is made up here, from the answer that it must give."""

import datetime

import pytest

from tests.sheets.reading.series_support import hours, labels, lines, offered, read, said, values, write
from tests.sheets.reading.test_series_kinds import HOUR, KW, MW, WEEK, workbook
from tests.support.studies import dated

DAY = 24 * HOUR


@pytest.fixture
def file(tmp_path):
    return lambda rows, name="s.csv": write(tmp_path / name, list(rows))


def level_heat(days, start="2025-01-13"):
    return dated({"Heat [MW]": [1] * days}, step_minutes=1440, start=start)


def as_excel_leaves_it(time, spelling):
    return time.replace(month=time.day, day=time.month) if time.day <= 12 else time.strftime(spelling)


@pytest.mark.parametrize("spelling", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%d.%m.%Y %H:%M"])
@pytest.mark.parametrize(("start", "days"), [("2025-03-01", 31), ("2025-01-01", 365), ("2024-11-08", 8)])
def test_days_and_months_that_excel_swapped(tmp_path, file, spelling, start, days):
    times = hours(start, 4 * days, 360)
    heat = [1 + time.month + time.day / 100 + time.hour % 12 for time in times]
    cells = [as_excel_leaves_it(time, spelling) for time in times]
    path = workbook(tmp_path / "a.xlsx", Data=[["When", "Heat [MW]"], *zip(cells, heat, strict=True)])
    for study in (read(path), read(file(lines(cells[::-1], heat[::-1])))):
        assert (values(study), labels(study)[0]) == (pytest.approx(heat), f"{start} 00:00")
        assert "swapped back" in said(study.warnings)


def test_a_swap_that_sorting_hides_or_that_no_late_day_proves_is_a_question(tmp_path):
    for times in (hours("2025-01-01", 365, 1440), hours("2025-03-01", 48)):
        heat = [1 + step % 9 for step in range(len(times))]
        rows = zip((as_excel_leaves_it(time, "%d/%m/%Y") for time in times), heat, strict=True)
        rows = sorted(rows, key=lambda row: (isinstance(row[0], str), str(row[0])))
        path = workbook(tmp_path / "a.xlsx", Data=[["When", "Heat [MW]"], *rows])
        assert "swapped the day and month" in said(read(path).errors)
        assert values(read(f"{path};dates=swapped")) == heat


def test_a_star_adds_the_columns_that_its_question_offered(file):
    header = ["Time,Serial,East,East,West,West,West", ",,warmth,light,warmth,light,total warmth"]
    path = file([*header, *(f"{t},7,{kw},{kw + 1},{2 * kw},{kw + 5},{3 * kw}" for t, kw in zip(WEEK, KW, strict=True))])
    assert offered(read(f"Heat demand [kW]={path}#warmth")) == ["East / warmth", "West / warmth", "*"]
    for choice, times in (("#warmth;column=*", 3), ("#warmth#*", 3), ("#warmth#West", 2)):
        assert values(read(f"Heat demand [kW]={path}{choice}")) == pytest.approx([times * each for each in MW])
    assert "No column is all of" in said(read(f"Heat demand [kW]={path}#East#West").errors)
    plain = file(["Time,Serial,Hall,Flats", *(f"{t},4711,{kw},{kw}" for t, kw in zip(WEEK, KW, strict=True))])
    assert offered(read(f"Heat demand [kW]={plain}")) == ["Hall", "Flats", "*"]
    assert values(read(f"Heat demand [kW]={plain}#*")) == pytest.approx([2 * each for each in MW])


@pytest.mark.parametrize(("energy", "volume"), [("kWh", "m³"), ("kWh", "Sm3"), ("Energy (kWh)", "Volume (ft3)")])
def test_rows_in_energy_and_in_volume(file, energy, volume):
    rows = [
        f"{unit},{meter},{t},{kw * factor}"
        for t, kw in zip(WEEK, KW, strict=True)
        for meter in (11, 12)
        for unit, factor in ((volume, 0.1), (energy, 1))
    ]
    request = f"Heat demand [kWh]={file(['Measure,Meter,Time,Amount', *rows])}#Amount"
    assert not [answer for answer in offered(read(request)) if volume in answer]
    for choice, times in (("#11", 1), ("#*", 2), (";filter=Meter = * & Measure = *", 2)):
        assert values(read(request + choice)) == pytest.approx([times * each for each in MW])
    assert volume.strip(")").split("(")[-1] in said(read(f"{request};filter=Measure = {volume} & Meter = 11").errors)


def test_one_quantity_in_two_units_is_not_added_to_itself(file):
    rows = [f"{t},{kw * f},{unit}" for t, kw in zip(WEEK, KW, strict=True) for unit, f in (("kWh", 1), ("MJ", 3.6))]
    request = f"Heat demand={file(['Time,Amount,Unit', *rows])}"
    for choice in ("", "#*", ";filter=Unit = *"):
        assert offered(read(request + choice)) == ["Unit = kWh", "Unit = MJ"]
    assert values(read(f"{request}#MJ")) == pytest.approx(MW)


@pytest.mark.parametrize("spelling", ["%Y-%m-%d %H:%M", "%d.%m.%Y,%H:%M", "%Y-%m-%d,%H", "%m/%d/%Y %I:%M %p"])
@pytest.mark.parametrize("order", [1, -1])
def test_days_that_end_with_midnight_under_their_own_date(file, spelling, order):
    ends = [datetime.datetime.combine(time.date(), (time + HOUR).time()).strftime(spelling) for time in WEEK]
    rows = [f"{end},{area},{kw * f}" for end, kw in zip(ends, KW, strict=True) for area, f in (("N", 1), ("S", 2))]
    study = read(f"{file([('Date,Hour' if ',' in spelling else 'Time') + ',Area,Heat [kW]', *rows[::order]])}#N")
    assert (values(study), labels(study)[0]) == (pytest.approx(MW), "2025-01-13 00:00")


@pytest.mark.parametrize(
    ("preamble", "header"),
    [
        ("Temperatures are in tenths of a degree Celsius.", "Out"),
        ("Out: outdoor air (1/10 °C)", "Out"),
        ("Out = Lufttemperatur in 0,1 Grad C", "Out [°C]"),
        ("Station 5", "Out (degC x 10)"),
    ],
)
def test_tenths_of_a_degree(file, preamble, header):
    tenths = [step * 7 % 50 - 10 for step in range(7)]
    path = file([preamble, "", *lines(WEEK[::24], tenths, f"Day,{header}")])
    for name in ("Air temperature", "Air temperature [°C]"):
        study = read(f"{name}={path}", demand=level_heat(7))
        assert values(study, "Air temperature") == pytest.approx([each / 10 for each in tenths])


@pytest.mark.parametrize("preamble", ["Sensor accuracy 0.1 °C", "Soil = ground in 0.1 °C", "Good to ±0.1 °C"])
def test_tenths_that_are_not_the_columns_unit(file, preamble):
    path = file([preamble, "", *lines(WEEK[::24], [f"{c},{c + 50}" for c in range(7)], "Day,Out,Soil")])
    assert values(read(f"Air temperature [°C]={path}#Out", demand=level_heat(7)), "Air temperature") == [*range(7)]


@pytest.mark.parametrize("holiday", [None, ".", ""])
def test_a_price_holds_while_the_market_is_closed(file, holiday):
    """1 January and Easter are closed, and May ends with a weekend."""
    days = hours("2025-01-01", 151, 1440)
    closed = {days[0], days[107], days[110]}
    traded = {day: 30 + step % 17 for step, day in enumerate(days) if day.weekday() < 5 and day not in closed}
    rows = {**(dict.fromkeys(closed, holiday) if holiday is not None else {}), **traded}
    path = file(["Date,Import price [GBP/MWh]", *(f"{day:%d/%m/%Y},{rows[day]}" for day in sorted(rows)[::-1])])
    held = [traded[max((each for each in traded if each <= day), default=days[1])] for day in days]
    assert values(read(path, demand=level_heat(151, "2025-01-01")), "Import price") == held


def test_a_price_does_not_hold_for_weeks_and_a_demand_does_not_hold(file):
    days = [day for step, day in enumerate(hours("2025-01-06", 40, 1440)) if day.weekday() < 5 and not 9 < step < 30]
    path = file(lines(days, [30 + day.day % 5 for day in days], "Date,Value"))
    assert "missing" in said(read(f"Import price [GBP/MWh]={path}", demand=level_heat(28)).errors)
    assert "missing" in said(read(f"Heat demand [MW]={path};rows=2-9").errors)


def test_a_few_readings_below_zero_are_gaps(file):
    heat = [{30: -0.4, 99: -5000}.get(step, kw) for step, kw in enumerate(KW)]
    study = read(file(lines(WEEK, heat, "Time,Heat [kW]")))
    assert values(study) == pytest.approx([(MW[s - 1] + MW[s + 1]) / 2 if s in (30, 99) else MW[s] for s in range(168)])
    assert "below 0 was taken for a missing value, in 2 of its steps, in row 32, 101" in said(study.warnings)
    many = file(lines(WEEK, [-kw if step % 9 == 4 else kw for step, kw in enumerate(KW)], "Time,Heat [kW]"))
    assert "must be 0 or more" in said(read(many).errors)
    assert min(values(read(f"{many};missing=below 0"))) > 0
    prices = file(lines(WEEK, heat, "Time,Import price [GBP/MWh]"))
    assert values(read(prices, demand=dated({"Heat [MW]": [1] * 168}, start="2025-01-13")), "Import price") == heat


def test_over_a_year_with_no_whole_calendar_year(file):
    days = hours("2023-09-17", 440, 1440)
    path = file(lines(days, [day.month for day in days]))
    assert offered(read(path)) == ["2023-11-01 00:00", "2023-10-01 00:00"]
    study = read(f"{path};start=2023-10-01")
    assert (labels(study)[0], labels(study)[-1]) == ("2023-10-01 00:00", "2024-09-30 00:00")
    assert offered(read(file(lines(hours("2022-07-01", 900, 1440), [2, 3] * 450)))) == ["2023"]
    weather = f"Air temperature [°C]={file(lines(days, [day.month for day in days], 'Day,Out'))}"
    winter = level_heat(62, "2020-12-01")
    assert offered(read(weather, demand=winter)) == ["2023-12-01 00:00"]


@pytest.mark.parametrize(("minutes", "late"), [(60, 23), (60, 30), (60, 4), (30, 15), (180, 60), (1440, 555)])
def test_a_reading_between_two_steps(file, minutes, late):
    times = hours("2025-01-13", 168, minutes)
    stray = times[40] + datetime.timedelta(minutes=late)
    study = read(file(lines([*times[:41], stray, *times[41:]], [*KW[:41], 600, *KW[41:]], "Time,Heat [kW]")))
    assert values(study) == pytest.approx(MW)
    assert f"between the steps were left out: {stray:%Y-%m-%d %H:%M}" in said(study.warnings)


def test_a_time_that_drifts_in_the_doubled_hour_is_no_stray(file):
    times = sorted([*hours("2025-10-22", 167), datetime.datetime(2025, 10, 26, 1, 2)])
    assert values(read(file(lines(times, KW, "Time,Heat [kW]")))) == pytest.approx(MW)


SECOND_TIMES = {
    "Received,Time": lambda t, lag: f"{t + 2 * HOUR},{t}",
    "Vastaanotettu,Aika": lambda t, lag: f"{t - lag},{t}",
    "Date,Hour,Last updated": lambda t, lag: f"{t:%Y-%m-%d},{t.hour},{t + HOUR + lag}",
    "Y,M,D,H,Saved": lambda t, lag: f"{t.year},{t.month},{t.day},{t.hour},{t.date() + 30 * DAY} 04:00",
    "Stamp,Saved": lambda t, lag: f"{t:%Y%m%d%H%M},{t + lag}",
    "Eingang,Datum,Zeit": lambda t, lag: f"{t + 26 * HOUR},{t:%d.%m.%Y,%H:%M}",
    "DOY,Day,Month,Hour": lambda t, lag: f"{t:%j,%d,%m,%H}",
    "Date,In,At": lambda t, lag: f"{t:%Y-%m-%d},{t + lag:%H:%M},{t:%H:%M}",
    "Local time,Logged (UTC)": lambda t, lag: f"{t},{t + lag}",
    "Year,Day of year,Month,Day,Hour": lambda t, lag: f"{t:%Y,%j,%m,%d,%H}",
    "Hour,Day,Month,Day of month,Hour of day": lambda t, lag: f"{(t - WEEK[0]) // HOUR + 1},{t:%j,%m,%d,%H}",
    "N,Tag,Monat,TagM,Std": lambda t, lag: f"{t.year},{t:%j,%m,%d},{t.hour + 1}",
}


@pytest.mark.parametrize("header", SECOND_TIMES)
@pytest.mark.parametrize("start", ["2025-01-13", "2025-03-28"])
def test_a_second_column_of_times_or_of_days(file, header, start):
    lags = (datetime.timedelta(minutes=1 + step * 5 % 7 % 3) for step in range(168))
    study = read(file(lines(map(SECOND_TIMES[header], hours(start, 168), lags), KW, f"{header},Heat [kW]")))
    assert (values(study), labels(study)[0]) == (pytest.approx(MW), f"{start} 00:00")


@pytest.mark.parametrize("blank", ["", "-"])
def test_rates_that_are_blank_in_turn(file, blank):
    def rates(step, kw):
        own = 0 if step % 24 < 7 else 2 if 16 <= step % 24 < 19 else 1
        return ",".join(str(kw) if rate == own and step != 50 else blank for rate in range(3))

    path = file(["Time,Night,Day rate,Peak rate", *(f"{WEEK[s]},{rates(s, kw)}" for s, kw in enumerate(KW))])
    assert offered(read(f"Heat demand [kWh]={path}")) == ["*"]
    for choice in ("#*", "#Night+Day rate+Peak rate"):
        study = read(f"Heat demand [kWh]={path}{choice}")
        assert values(study) == pytest.approx([*MW[:50], (MW[49] + MW[51]) / 2, *MW[51:]])
    alone = said(read(f"Heat demand [kWh]={path}#Night").errors)
    assert "too many to fill" in alone
    assert "fill=" not in alone


@pytest.mark.parametrize("at_night", ["", 0])
def test_a_rate_that_is_headed_day(file, at_night):
    rows = [f"{t},{kw}," if t.hour > 6 else f"{t},{at_night},{kw}" for t, kw in zip(WEEK, KW, strict=True)]
    request = f"Heat demand [kWh]={file(['Time,Day,Night', *rows])}"
    assert offered(read(request)) == (["Day", "*"] if at_night == 0 else ["*"])
    assert values(read(f"{request}#*")) == pytest.approx(MW)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("steps", [2, 3, 168])
def test_encodings(tmp_path, encoding, steps):
    rows = lines(WEEK[:steps], [f"{kw},{kw + 1}" for kw in KW[:steps]], "Tid,Værløse € [kW],Køge °½ [kW]")
    study = read(f"Heat demand={write(tmp_path / 's.csv', rows, encoding)}#Værløse €")
    assert values(study) == pytest.approx(MW[:steps])
    assert study.traces[0].recipes[0]["column"] == "Værløse € [kW]"
