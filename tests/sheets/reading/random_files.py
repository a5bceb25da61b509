"""Writes one series in a random combination of forms, and says what it is."""

import datetime
import random
from dataclasses import dataclass
from zoneinfo import ZoneInfo

UNITS = {"kW": (1, False), "MW": (1e-3, False), "W": (1e3, False), "kBtu/h": (1 / 0.293071, False)}
UNITS |= {"kWh": (1, True), "MWh": (1e-3, True), "GJ": (0.0036, True), "therms": (1 / 29.3071, True)}
TIME_FORMS = (
    *("stamp", "stamp", "offset", "end", "from and to", "date and time", "date once a day", "hour range", "period"),
    *("parts", "no year", "compact", "drift", "utc and local", "row a day"),
)


@dataclass(frozen=True)
class Written:
    lines: list
    encoding: str
    # What follows the file's name in the request, and the name before it.
    selector: str
    name: str
    step_minutes: int
    first: str
    kw: list


def time_cells(form, moment, step, draw_spelling, is_first_of_day, period):
    date, clock, end = (
        moment.strftime(draw_spelling),
        f"{moment:%H:%M}",
        (moment.astimezone(datetime.UTC) + step).astimezone(moment.tzinfo),
    )
    return {
        "stamp": [f"{date} {clock}"],
        "offset": [moment.isoformat()],
        "end": [f"{end.strftime(draw_spelling)} {end:%H:%M}"],
        "from and to": [f"{date} {clock}", f"{end.strftime(draw_spelling)} {end:%H:%M}"],
        "date and time": [date, clock],
        "date once a day": [date * is_first_of_day, clock],
        "hour range": [
            date,
            f"{moment:%H} - {(moment.hour + 1) % 24:02}" if step.seconds == 3600 else f"{clock}-{end:%H:%M}",
        ],
        "period": [date, str(period)],
        "parts": [str(each) for each in (moment.year, moment.month, moment.day, moment.hour, moment.minute)],
        "no year": [f"{moment:%d %b} {clock}"],
        "compact": [f"{moment:%Y%m%d%H%M}"],
        "drift": [f"{moment - datetime.timedelta(minutes=period % 5 == 3):%Y-%m-%d %H:%M}"],
        "utc and local": [f"{moment.astimezone(datetime.UTC):%Y-%m-%d %H:%M}", f"{moment:%Y-%m-%d %H:%M}"],
    }[form]


TIME_HEADERS = {
    "end": ["End time"],
    "from and to": ["Alku", "Loppu"],
    "period": ["Datum", "Nr"],
    "parts": ["Anno", "Mese", "G", "Ore", "Minuti"],
    "utc and local": ["HourUTC", "HourDK"],
}


def random_file(seed):
    draw = random.Random(seed)
    form, minutes = draw.choice(TIME_FORMS), draw.choice([15, 30, 60, 60])
    has_clock_changes = form not in ("no year", "row a day", "parts")
    zone = ZoneInfo(draw.choice(["UTC", "Europe/London", "Europe/Berlin"]) if has_clock_changes else "UTC")
    first = datetime.datetime(2025, *draw.choice([(1, 11), (3, 28), (10, 24), (12, 29), (6, 3)]), tzinfo=zone)
    step, days = datetime.timedelta(minutes=minutes), draw.choice([4, 9])
    last = (first + datetime.timedelta(days=days)).astimezone(datetime.UTC)
    count = (last - first.astimezone(datetime.UTC)) // step
    kw = [draw.randrange(20_000, 900_000) / 100 for _ in range(count)]
    unit = draw.choice(list(UNITS))
    factor, is_energy = UNITS[unit]
    figures = [each * factor * (minutes / 60 if is_energy else 1) for each in kw]
    is_register = is_energy and form in ("stamp", "offset", "date and time", "compact") and draw.random() < 0.6
    if is_register:
        figures = [7000 * factor + sum(figures[:at]) for at in range(count + 1)]
    moments = [(first.astimezone(datetime.UTC) + step * at).astimezone(zone) for at in range(len(figures))]
    separator, marks = draw.choice(",;\t|"), draw.choice([".", ".", ".,", ",", ",.", "e"])
    spelling = draw.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y"])

    def number(value):
        grouped = f"{value:,.9f}".translate({ord("."): marks[0], ord(","): marks[1:]})
        return f"{value:.14e}" if marks == "e" else grouped

    unit_place = draw.choice(["header", "row", "column", "request", "preamble"] if form != "row a day" else ["request"])
    title = draw.choice(["Load", "Värme", "Q_net"])
    if form == "row a day":
        a_day = 1440 // minutes
        header = [
            "Site",
            "Date",
            *draw.choice([map(str, range(1, a_day + 1)), (f"{m:%H:%M}" for m in moments[:a_day])]),
        ]
        rows = [
            ["A7", moments[at].strftime("%Y-%m-%d"), *map(number, figures[at : at + a_day])]
            for at in range(0, count, a_day)
        ]
        selector, under = "", None
    else:
        periods = [
            sum(other.date() == moment.date() for other in moments[max(at - 110, 0) : at + 1])
            for at, moment in enumerate(moments)
        ]
        rows = [
            [*time_cells(form, moment, step, spelling, period == 1, period), number(figure)]
            for moment, period, figure in zip(moments, periods, figures, strict=True)
        ]
        header = [*TIME_HEADERS.get(form, ["Tidpunkt", "Klockslag"][: len(rows[0]) - 1])]
        header.append(f"{title} [{unit}]" if unit_place == "header" else title)
        under = [""] * (len(header) - 1) + [unit] if unit_place == "row" else None
        selector = ""
        extras = [("Unit", lambda: unit)] * (unit_place == "column") + draw.sample(
            [
                ("Status", lambda: draw.choice("AE")),
                ("Serial", lambda: "4711"),
                ("Return [°C]", lambda: number(draw.uniform(30, 50))),
            ],
            draw.randrange(3),
        )
        header += [name for name, _ in extras]
        rows = [[*row, *(make() for _, make in extras)] for row in rows]
        if form != "date once a day" and draw.random() < 0.3:
            at = len(rows[0]) - len(extras) - 1
            others = [[*row[:at], number(3.5), *row[at + 1 :]] for row in rows]
            ours, theirs = [["North", *row] for row in rows], [["South", *row] for row in others]
            rows = draw.choice([ours + theirs, [row for pair in zip(theirs, ours, strict=True) for row in pair]])
            header, under, selector = ["Area", *header], under and ["", *under], "#North"
        if form not in ("date once a day", "no year") and draw.random() < 0.2:
            rows.reverse()
    above = draw.choice([[], [["Made-up meter 3"], []], [["Made", "2025-02-01"], ["Latitude", "54"], []]])
    above = [[f"All values in {unit}"], *above] if unit_place == "preamble" else above
    below = draw.choice([[], [[], ["End of data"]], [["Total", *[""] * (len(header) - 2), "1"]]])
    table = [*above, header, *([under] if under else []), *rows, *below]
    lines = [separator.join(f'"{cell}"' if separator in cell else cell for cell in row) for row in table]
    wrapping = draw.choice(["", "", "", "sep", "quotes"])
    lines = [f"sep={separator}", *lines] if wrapping == "sep" else lines
    lines = ['"' + line.replace('"', '""') + '"' for line in lines] if wrapping == "quotes" else lines
    name = f"Heat demand [{unit}]" if unit_place == "request" else "Heat demand"
    encoding = draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    return Written(lines, encoding, selector, name, minutes, f"{first:%Y-%m-%d %H:%M}", kw)
