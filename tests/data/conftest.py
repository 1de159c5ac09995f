import io
import zipfile

import pytest

from heurdsl.base.errors import HeurError
from heurdsl.data import bind
from heurdsl.model.inputs import Column, TableInput, ValueInput
from heurdsl.model.settings import Reading

N = (("n",),)
COUNT = ValueInput("n", "int")
NAMES = ValueInput("name", "label", N)
CAPACITY = ValueInput("capacity", "int")
TIMES = (Column("start", "time"), Column("end", "time"))
TSP = [
    COUNT,
    ValueInput("dist", "int", N * 2),
    NAMES,
    ValueInput("x", "float", N, default=0),
    ValueInput("y", "float", N, default=0),
]
PLACES = (
    *(Column(name, "text", "") for name in ("from_stop", "to_stop", "route", "block")),
    *(Column(name, "float", 0) for name in ("from_lat", "from_lon", "to_lat", "to_lon")),
)
SPECS = {
    "tsp": TSP,
    "cvrp": [*TSP, ValueInput("demand", "int", N), CAPACITY, ValueInput("depot", "int", default=0)],
    "jobshop": [
        ValueInput("jobs", "int"),
        ValueInput("machines", "int"),
        TableInput("ops", (Column("machine", "int"), Column("duration", "int")), ("jobs", "machines")),
    ],
    "bins": [COUNT, CAPACITY, ValueInput("weight", "int", N)],
    "knapsack": [
        COUNT,
        CAPACITY,
        TableInput("items", (Column("profit", "int"), Column("weight", "int")), ("n",)),
        ValueInput("published", "bool", N, default=False),
    ],
    "coloring": [COUNT, TableInput("edges", (Column("a", "int"), Column("b", "int"))), NAMES],
    "bus": [TableInput("trips", (Column("id", "text"), *TIMES), sorted_by=("start",))],
    "japan": [TableInput("trips", (Column("id", "text"), *TIMES, *PLACES), sorted_by=("start",))],
    "austria": [
        TableInput(
            "legs",
            (
                Column("id", "label"),
                *TIMES,
                *(Column(name, "int") for name in ("tour", "startPos", "endPos")),
            ),
            sorted_by=("start",),
        ),
        ValueInput("places", "int"),
        ValueInput("distances", "int", (("places",), ("places",))),
        TableInput("extra", (Column("startWork", "int"), Column("endWork", "int")), ("places",)),
    ],
}


@pytest.fixture
def load():
    """Bind data to the inputs of a named example, or to a list of inputs."""

    def load(spec, data, day_starts=None, **options):
        return bind(SPECS[spec] if isinstance(spec, str) else spec, data, Reading(**options), day_starts)

    return load


@pytest.fixture
def refusal(load):
    """The message with which data is refused."""

    def refusal(*args, **options):
        with pytest.raises(HeurError) as caught:
            load(*args, **options)
        return str(caught.value)

    return refusal


@pytest.fixture
def file(tmp_path, monkeypatch):
    """Write a file in the current folder, so that messages have its bare name."""
    monkeypatch.chdir(tmp_path)

    def file(name, content):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return file


@pytest.fixture
def zipped():
    def zipped(members):
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        return buffer.getvalue()

    return zipped


@pytest.fixture
def workbook():
    """Sheets of rows as an .xlsx file's bytes. A cell may be a value and its number format."""

    def workbook(**sheets):
        import openpyxl

        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for r, row in enumerate(rows, 1):
                for c, value in enumerate(row, 1):
                    cell = sheet.cell(r, c, value[0] if isinstance(value, tuple) else value)
                    if isinstance(value, tuple):
                        cell.number_format = value[1]
        buffer = io.BytesIO()
        book.save(buffer)
        return buffer.getvalue()

    return workbook


@pytest.fixture
def feed():
    """The files of a small GTFS feed. 2024-07-17 is a Wednesday."""
    return {
        "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
        "start_date,end_date\nweek,1,1,1,1,1,0,0,20240701,20240731\n",
        "calendar_dates.txt": "service_id,date,exception_type\nweek,20240704,2\nfair,20240704,1\n",
        "trips.txt": "route_id,service_id,trip_id,block_id\nR,week,late,B1\nR,week,007,B1\nS,fair,extra,\n",
        "stops.txt": "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
        "hub,中央駅,35.0,135.0,\nhub1,1番,35.1,135.1,hub\nmid,Mid,35.2,135.2,\nend,End,35.3,135.3,\n",
        "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
        "007,1:40:00,1:45:00,end,10\n007,,,mid,9\n007,0:55:00,1:00:00,hub1,2\n"
        "late,23:50:00,23:50:00,end,1\nlate,25:10:00,25:10:00,hub1,2\n"
        "extra,09:00:00,09:00:00,mid,1\nextra,09:20:00,09:20:00,end,2\n",
    }
