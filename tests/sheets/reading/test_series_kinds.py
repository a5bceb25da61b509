"""Each kind of file that people bring, made up here, with the answer that its values were written from."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pytest

import ecs_core
from ecs_core._api.checking import check_report, understood
from tests.sheets.reading.series_support import hours, labels, lines, read, said, values, write
from tests.support.office import convert, needs_office
from tests.support.studies import dated

WEEK = hours("2025-01-13", 168)
KW = [500 + 37 * step % 211 for step in range(168)]
MW = [each / 1000 for each in KW]
YEAR = hours("2025-01-01", 8760)
AIR_C = [(step * 7 % 300 - 80) / 10 for step in range(8760)]
HOUR = datetime.timedelta(hours=1)


@pytest.fixture
def file(tmp_path):
    return lambda rows, name="s.csv": write(tmp_path / name, list(rows))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def readings(first=250_000):
    return np.cumsum([first, *KW]).tolist()


def register(file, figures):
    return read(f"Heat demand={file(lines(hours('2025-01-13', len(figures)), figures, 'Time,E1 [kWh]'))}")


def test_a_register_and_one_that_rolls_over(file):
    assert values(register(file, readings())) == pytest.approx(MW)
    rolled = register(file, [each % 1_000_000 for each in readings(950_000)])
    assert values(rolled) == pytest.approx(MW)
    assert "rolls over" in said(rolled.warnings)


@pytest.mark.parametrize("false_reading", [0, readings()[49] - 1, 9e8])
def test_one_false_reading_costs_no_energy(file, false_reading):
    figures = readings()
    figures[50] = false_reading
    found = values(register(file, figures))
    assert sum(found) == pytest.approx(sum(MW))
    assert found[49:51] == pytest.approx([(MW[49] + MW[50]) / 2] * 2)


@pytest.mark.parametrize("new_first", [12, 7_000_000])
def test_a_new_meter(file, new_first):
    figures = readings()
    figures[100:] = [each - figures[100] + new_first for each in figures[100:]]
    study = register(file, figures)
    assert values(study) == pytest.approx([*MW[:99], (MW[98] + MW[100]) / 2, *MW[100:]])
    assert "new meter" in said(study.warnings)


def test_a_register_read_once_a_day_at_odd_times(file):
    times = [WEEK[0] + datetime.timedelta(days=day, minutes=day * 37 % 90) for day in range(30)]
    totals = [9000 + 2 * (time - WEEK[0]) / HOUR for time in times]
    study = read(f"Heat demand={file(lines(times, totals, 'Time,Meter [MWh]'))}")
    assert values(study) == pytest.approx([2] * 29)


def test_a_total_that_begins_again_each_day_is_a_question(file):
    so_far = [sum(KW[step - (step - 1) % 24 - 1 : step]) for step in range(1, 169)]
    path = file(lines([WEEK[0], *(time + HOUR for time in WEEK)], [0, *so_far], "Time,Heat [kWh]"))
    assert "Readings" in said(read(path).errors)
    assert values(read(f"{path};values=readings")) == pytest.approx(MW)


def test_a_register_with_the_unit_of_a_power_is_refused(file):
    assert "running total" in said(read(file(lines(WEEK, readings()[:168], "Time,Heat [kW]"))).errors)


WEATHER = {
    "epw": lambda: [
        *("LOCATION,Nowhere,-,-,Made up,0,54,-1,0,10", "COMMENTS 1,none", "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31"),
        *(
            f"{1990 + t.month * 7 % 12},{t.month},{t.day},{t.hour + 1},0,?9,{c},1.0,80,99000" + ",0" * 25
            for t, c in zip(YEAR, AIR_C, strict=True)
        ),
    ],
    "tmy3": lambda: [
        *(
            '999999,"NOWHERE",XX,-5.0,42.4,-71.0,6',
            "Date (MM/DD/YYYY),Time (HH:MM),Dry-bulb (C),Dry-bulb source,Dew-point (C)",
        ),
        *(
            f"{t:%m/%d}/{1990 + t.month * 7 % 12},{t.hour + 1:02}:00,{c},A,{c - 2:.1f}"
            for t, c in zip(YEAR, AIR_C, strict=True)
        ),
    ],
    "reference year": lambda: [
        *("Made-up reference year 2015", "t  Lufttemperatur  [GradC]", "", "  RW   HW MM DD HH     t    p", "***"),
        *(
            f"4000 2700 {t.month:2} {t.day:2} {t.hour + 1:2} {c:5} {990 + t.hour}"
            for t, c in zip(YEAR, AIR_C, strict=True)
        ),
    ],
    "station": lambda: [
        "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor",
        *(f"  44;{t:%Y%m%d%H};  3;  {c};  {60 + t.hour};eor" for t, c in zip(YEAR, AIR_C, strict=True)),
    ],
    "satellite": lambda: [
        *("-BEGIN HEADER-", "Dates: 01/01/2025 through 12/31/2025", "T2M  At 2 Meters (C)", "-END HEADER-"),
        "YEAR,MO,DY,HR,T2M",
        *(f"2025,{t.month},{t.day},{t.hour},{c}" for t, c in zip(YEAR, AIR_C, strict=True)),
    ],
    "ten past the hour": lambda: [
        *("Latitude:\t54.9", "", "time,G(i),H_sun,T2m"),
        *(f"{t:%Y%m%d:%H}10,{t.hour},{t.day},{c}" for t, c in zip(YEAR, AIR_C, strict=True)),
        *("", "T2m: 2-m air temperature (degree Celsius)"),
    ],
    "kelvin with no dates": lambda: ["Outdoor temperature [K]", *(f"{c + 273.15:.2f}" for c in AIR_C)],
}


@pytest.mark.parametrize("kind", WEATHER)
def test_weather_files_give_their_air_temperature(file, kind):
    study = read(f"Air temperature={file(WEATHER[kind]())}", demand=dated({"Heat [MW]": [1] * 48}, start="2025-02-28"))
    assert values(study, "Air temperature") == pytest.approx(AIR_C[58 * 24 : 60 * 24])


def test_a_typical_year_serves_a_study_across_a_new_year_and_a_leap_day(file):
    path = file(WEATHER["epw"]())
    winter = read(f"Air temperature={path}", demand=dated({"Heat [MW]": [1] * 48}, start="2023-12-31"))
    assert values(winter, "Air temperature") == pytest.approx(AIR_C[-24:] + AIR_C[:24])
    leap = read(f"Air temperature={path}", demand=dated({"Heat [MW]": [1] * 72}, start="2024-02-28"))
    assert values(leap, "Air temperature") == pytest.approx(AIR_C[58 * 24 : 59 * 24] * 2 + AIR_C[59 * 24 : 60 * 24])


def test_a_simulators_design_days_are_left_out(file):
    def stamp(time):
        return f" {time:%m/%d}  {time.hour + 1:02}:00:00"

    sizing = [f"{stamp(time)},9e9" for time in (*hours("2025-01-21", 24), *hours("2025-07-21", 24))]
    run = [f"{stamp(time)},{kw * 3.6e6}" for time, kw in zip(WEEK, KW, strict=True)]
    study = read(f"Heat demand={file(['Date/Time,Heating:Facility [J](Hourly)', *sizing, *run])}")
    assert values(study) == pytest.approx(MW)
    assert labels(study)[0] == "2025-01-13 00:00"


def test_a_printer_file_that_counts_hours_from_a_first_state(file):
    rows = [" TIME    Qload", " HR      kJ/hr", *(f" {at:+.6E}  {kw * 3600:+.8E}" for at, kw in enumerate([0, *KW]))]
    assert values(read(f"Heat demand={file(rows)}")) == pytest.approx(MW)


def test_bare_values_take_the_studys_year_and_say_so(file):
    path = file(f"{1 + step % 7},5" for step in range(8760))
    study = read(f"Heat demand [MW]={path}", settings={"Year of the series": 2024})
    assert values(study)[:3] == [1.5, 2.5, 3.5]
    assert labels(study)[59 * 24 - 1 : 59 * 24 + 1] == ["2024-02-28 23:00", "2024-03-01 00:00"]
    assert "no dates" in said(study.warnings)


def test_a_few_bare_values_need_their_step(file):
    path = file(map(str, KW))
    assert "How many minutes" in said(read(f"Heat demand [kW]={path}").errors)
    study = read(f"Heat demand [kWh]={path};step=30;start=2025-10-01 06:00")
    assert (values(study), labels(study)[1]) == (pytest.approx([2 * each for each in MW]), "2025-10-01 06:30")


def test_a_long_table_is_filtered_or_added_up_as_asked(file):
    rows = [
        f"{area},{time},{kw * times}"
        for time, kw in zip(WEEK, KW, strict=True)
        for area, times in (("N", 1), ("S", 2), ("Total", 3))
    ]
    path = file(["Area,Time,Load [kW]", *rows])
    assert 'under "Area": N, S, Total' in said(read(f"Heat demand={path}").errors)
    for request, times in (("#S", 2), (";filter=Area = N", 1), ("#*", 3), ("#N+S", 3)):
        assert values(read(f"Heat demand={path}{request}")) == pytest.approx([times * each for each in MW])
    assert "336 rows were set aside" in said(understood(read(f"Heat demand={path}#S")))


def test_buildings_are_added_up_only_when_asked(file):
    path = file(
        ["Time,School [kW],Pool [MW],Total [kW]", *(f"{t},{kw},2,{kw + 2000}" for t, kw in zip(WEEK, KW, strict=True))]
    )
    both = [2 + each for each in MW]
    for requests in (["=@#School+Pool"], ["=@#*"], ["=@#School", "+=@#Pool"]):
        assert values(read(*(f"Heat demand{each.replace('@', str(path))}" for each in requests))) == pytest.approx(both)
    replaced = read(f"Heat demand={path}#School", f"Heat demand={path}#Pool")
    assert values(replaced) == [2] * 168
    assert '"School [kW]" is not used' in said(replaced.warnings)


def test_a_sheet_for_each_site_or_each_part_of_the_year(tmp_path):
    rows = [["Time", "Heat [kW]"], *map(list, zip(WEEK, KW, strict=True))]
    sites = workbook(tmp_path / "sites.xlsx", About=[["Made up"]], North=rows, South=rows)
    assert "North, South" in said(read(sites).errors)
    assert values(read(f"Heat demand={sites}#South")) == pytest.approx(MW)
    assert values(read(f"Heat demand={sites};sheet=*")) == pytest.approx([2 * each for each in MW])
    halves = workbook(tmp_path / "halves.xlsx", Late=[rows[0], *rows[73:]], Early=rows[:73])
    assert values(read(f"Heat demand={halves}#*")) == pytest.approx(MW)


def test_one_header_over_two_columns_is_a_question(tmp_path):
    rows = [
        ["Time", "Pool", None],
        [None, "Lights [kW]", "Water [kW]"],
        *([t, kw / 9, kw] for t, kw in zip(WEEK, KW, strict=True)),
    ]
    path = workbook(tmp_path / "a.xlsx", Data=rows)
    assert "Pool / Lights [kW], Pool / Water [kW]" in said(read(f"Heat demand={path}#Pool").errors)
    assert values(read(f"Heat demand={path}#Pool / Water")) == pytest.approx(MW)


def test_a_row_a_day_with_flags_and_with_padding_on_the_days_of_the_clock_changes(file):
    header = "Meter,Date," + ",".join(f"HH{n},F{n}" for n in range(1, 51))
    for first, periods in (("2025-03-29", 46), ("2025-10-25", 50)):
        days = zip(hours(first, 3, 1440), (48, periods, 48), strict=True)
        rows = [f"7,{day:%d/%m/%Y}," + ",".join(f"{500 * (n < count)},A" for n in range(50)) for day, count in days]
        assert values(read(f"Heat demand [kWh]={file([header, *rows])}")) == [1] * (96 + periods)


def test_a_column_for_each_day(file):
    rows = [f"{hour:02}:00;" + ";".join(map(str, KW[hour::24])) for hour in range(24)]
    path = file(["Time;" + ";".join(f"{day:%d.%m.%Y}" for day in WEEK[::24]), *rows])
    assert values(read(f"Heat demand [kW]={path}")) == pytest.approx(MW)


def test_thousands_dots_are_a_question(file):
    path = file(["Zeit;Last [kW]", *(f"{t:%d.%m.%Y %H:%M};9.{kw}" for t, kw in zip(WEEK, KW, strict=True))])
    assert "thousands" in said(read(f"Heat demand={path}").errors)
    assert values(read(f"Heat demand={path};decimal=comma")) == pytest.approx([9 + each for each in MW])
    assert values(read(f"Heat demand={path};decimal=point")) == pytest.approx([(9 + each) / 1000 for each in MW])


@pytest.mark.parametrize(
    ("unit", "mw"),
    [
        ("GJ", 1 / 3.6),
        ("kJ/h", 1 / 3.6e6),
        ("MMBtu", 0.293071),
        ("MBH", 0.293071e-3),
        ("Gcal/h", 1.163),
        ("therms", 0.0293071),
    ],
)
def test_units_of_energy_and_power(file, unit, mw):
    assert values(read(file(lines(WEEK[:2], [1, 1], f"Time,Heat [{unit}]")))) == pytest.approx([mw] * 2)


@pytest.mark.parametrize(
    ("unit", "currency"), [("øre/kWh", "NOK"), ("öre/kWh", "SEK"), ("c/kWh", "USD"), ("ct/kWh", "EUR")]
)
def test_a_coin_is_of_the_studys_currency(file, unit, currency):
    path, heat = (
        file(lines(WEEK[:2], [5, 6], f"Time,Import price [{unit}]")),
        dated({"Heat [MW]": [1, 1]}, start="2025-01-13"),
    )
    assert values(read(path, demand=heat, settings={"Currency": currency}), "Import price") == pytest.approx([50, 60])
    assert "Currency setting is GBP" in said(read(path, demand=heat).errors)


def test_a_unit_that_contradicts_the_request_is_a_question_and_can_be_insisted_on(file):
    path = file(lines(WEEK[:2], [1, 2], "Time,Q [kW]"))
    assert "says kW, but MW was asked for" in said(read(f"Heat demand [MW]={path}").errors)
    assert values(read(f"Heat demand={path};unit=MW")) == [1, 2]
    assert values(read(f"Heat demand [kWh]={path}")) == [0.001, 0.002]
    halves = file(lines(hours("2025-01-13", 2, 30), [1, 2], "Time,Q [kW]"))
    assert "says kW, but kWh" in said(read(f"Heat demand [kWh]={halves}").errors)


def test_a_long_gap_is_filled_from_like_days_if_asked(file):
    times = hours("2025-01-06", 21 * 24)
    heat = [(1 if time.weekday() < 5 else 3) + time.hour / 100 for time in times]
    path = file(lines(times[:264] + times[312:], heat[:264] + heat[312:]))
    assert "48 h from 2025-01-17 00:00" in said(read(path).errors)
    for study in (read(f"{path};fill=yes"), read(path, settings={"Fill long gaps": "Yes"})):
        assert values(study) == pytest.approx(heat)
        assert "9.5% of its steps are estimates" in said(study.warnings)


def test_a_gap_outside_the_studys_dates_does_not_matter(file):
    prices = [*["-"] * 10, *[9] * 14, *["-"] * 24, *[50] * 48, *["-"] * 72]
    study = read(
        file(lines(WEEK, prices, "Time,Import price [GBP/MWh]")),
        demand=dated({"Heat [MW]": [1] * 24}, start="2025-01-15"),
    )
    assert values(study, "Import price") == [50] * 24


def test_a_code_or_a_flag_marks_a_missing_value(file):
    path = file(
        [
            "Time,Heat [MW],Quality",
            *lines(WEEK[:7], ["1,ok", "-999,ok", "3,ok", "0,Missing", "5,ok", "6,ok", "7,ok"])[1:],
        ]
    )
    assert values(read(path)) == [1, 2, 3, 4, 5, 6, 7]


def test_everything_is_accounted_for_and_the_request_reads_the_same_again(file):
    rows = [f"7;{t};{kw};{'Estimated' if kw < 510 else 'Actual'};{kw / 40}" for t, kw in zip(WEEK, KW, strict=True)]
    path = file(["Report of meter 7", "", "Meter;Time;kWh;Type;Flow [m3/h]", *rows, ";Total;9", "End of report"])
    (series,) = check_report(read(f"Heat demand={path}"))["series"]
    estimated = sum(kw < 510 for kw in KW)
    assert series["set_aside"] == [
        "Rows set aside above the table: 1.",
        "Rows set aside as totals: 172.",
        "Rows set aside below the table: 173.",
        'Columns that were not asked for were set aside: A "Meter", E "Flow [m3/h]".',
        f'Columns that hold words or flags were set aside: D "Type" ({168 - estimated} Actual, {estimated} Estimated).',
    ]
    assert values(read(*series["requests"])) == pytest.approx(MW)


def test_a_form_never_seen_is_read_by_saying_how(file):
    first = [f"{t},{t + HOUR},{-10 * kw}" for t, kw in zip(WEEK, KW, strict=True)]
    path = file(["a,b,c", *first, "d,e,f", *first[:30]])
    assert "second table" in said(read(f"Heat demand [kW]={path}").errors)
    study = read(
        f"Heat demand={path};rows=2-169;time=B;times=ends;column=C;unit=kW;multiply=-0.1;zone=UTC+1",
        settings={"Time zone": "London"},
    )
    assert (values(study), labels(study)[0]) == (pytest.approx(MW), "2025-01-12 23:00")
    with pytest.raises(ecs_core.InputError, match=r'no option "colum"\. Did you mean "column"'):
        read(f"Heat demand={path};colum=C")


def test_a_message_about_a_wide_table_is_short(file):
    path = file(
        ["Time," + ",".join(f"Flat number {n} [kW]" for n in range(900)), *(f"{t}" + f",{t.hour}" * 900 for t in WEEK)]
    )
    for request in (f"Heat demand={path}", f"Heat demand={path}#Nowhere", path):
        study = read(request)
        assert 0 < len(said([*study.errors, *study.warnings])) < 700


def test_a_workbook_with_faulty_styles(tmp_path):
    sound = workbook(tmp_path / "a.xlsx", Data=[["Time", "Heat [kW]"], *map(list, zip(WEEK, KW, strict=True))])
    with zipfile.ZipFile(io.BytesIO(sound.read_bytes())) as old, zipfile.ZipFile(sound, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<fill><patternFill/></fill>", b"<fill/><odd/>"))
    assert values(read(sound)) == pytest.approx(MW)


def test_a_web_page_called_a_workbook(file):
    rows = (
        f"<tr><td>{t:%d-%m-%Y}</td><td>{t:%H}&nbsp;-&nbsp;{t + HOUR:%H}</td><td>{kw},0</td></tr>"
        for t, kw in zip(WEEK, KW, strict=True)
    )
    path = file(
        ["<html><table><tr><td colspan=3>Load in kW</td></tr><tr><td></td><td>Hours</td><td>Town</td></tr>", *rows],
        "a.xls",
    )
    assert values(read(f"Heat demand={path}")) == pytest.approx(MW)


@pytest.mark.parametrize(
    ("content", "cause"), [(b"%PDF-1.7", "PDF"), (b'{"a": [1]}', "JSON"), (b"\x1f\x8b\x08", "Unpack")]
)
def test_what_is_no_table_is_named(tmp_path, content, cause):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(ecs_core.InputError, match=cause):
        read(tmp_path / "a.csv")


@needs_office
@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_other_kinds_of_workbook(tmp_path, kind):
    path = workbook(
        tmp_path / "a.xlsx",
        Data=[["Date", "Time", "Heat [kW]"], *([t.date(), t.time(), kw] for t, kw in zip(WEEK, KW, strict=True))],
    )
    study = read(*convert([path], tmp_path, kind))
    assert (values(study), labels(study)[-1]) == (pytest.approx(MW), "2025-01-19 23:00")
