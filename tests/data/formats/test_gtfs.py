import pytest

from heurdsl.base import limits
from heurdsl.model.inputs import Column, TableInput

DATE = "2024-07-17"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"


@pytest.fixture
def trips(load, file, zipped, feed):
    return lambda date=DATE: (
        load("japan", file("f.zip", zipped(feed)), 180, date=date).values["trips"].columns
    )


def test_the_trips_of_a_date(trips):
    assert trips() == {
        "id": ["007", "late"],
        "start": [60, 1430],
        "end": [100, 1510],
        "from_stop": ["hub", "end"],
        "to_stop": ["end", "hub"],
        "route": ["R", "R"],
        "block": ["B1", "B1"],
        "from_lat": [35.1, 35.3],
        "from_lon": [135.1, 135.3],
        "to_lat": [35.3, 35.1],
        "to_lon": [135.3, 135.1],
    }


def test_a_folder_or_a_zipped_folder(load, file, zipped, feed):
    members = {f"feed/{name}": text.encode("cp932") for name, text in feed.items()}
    for name, content in members.items():
        file(name, content)
    for path in ("feed", file("f.zip", zipped(members))):
        table = load("japan", path, date="20240717", columns={"to_stop": "to_name"}).values["trips"]
        assert table.columns["to_stop"] == ["End", "中央駅"] and table.place(0) == f"{path}: trips.txt, row 3"


def test_exceptions_and_missing_calendars(trips, feed):
    assert trips("2024/7/4")["id"] == ["extra"]
    calendar = feed.pop("calendar.txt")
    assert trips("2024-07-04")["id"] == ["extra"]
    del feed["calendar_dates.txt"]
    feed["calendar.txt"] = calendar
    assert trips("2024-07-04")["id"] == ["007", "late"]


def test_frequencies_repeat_a_trip(trips, feed):
    feed["frequencies.txt"] = FREQUENCIES + "007,08:00:00,09:00:00,1800\n"
    columns = trips()
    assert columns["id"] == ["007@08:00", "007@08:30", "late"] and columns["end"] == [520, 550, 1510]


def test_seconds_widen_a_trip_and_untimed_trips_are_named(load, file, zipped, feed):
    feed["stop_times.txt"] = (
        feed["stop_times.txt"].replace("1:00:00", "1:00:50").replace("1:40:00", "1:40:10")
    )
    feed["trips.txt"] += "R,week,ghost,\n"
    bound = load("bus", file("f.zip", zipped(feed)), date=DATE)
    assert bound.values["trips"].columns["start"][0] == 60 and bound.values["trips"].columns["end"][0] == 101
    assert (
        "rounded down" in bound.warnings[0] and "1 trip without two timed stops: `ghost`" in bound.warnings[1]
    )


def test_the_dates_with_service_are_told(refusal, file, zipped, feed):
    path = file("f.zip", zipped(feed))
    dates = "It has service on 23 days from 2024-07-01 to 2024-07-31 (Mon, Tue, Wed, Thu, Fri); try `--date"
    assert refusal("bus", path) == f"f.zip: a GTFS feed needs a date. {dates} 2024-07-01`"
    assert (
        refusal("bus", path, date="2024-07-14") == f"f.zip: no trip runs on 2024-07-14. {dates} 2024-07-15`"
    )
    assert "'01/02/2024' is not a date such as 2024-07-17" in refusal("bus", path, date="01/02/2024")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "stop_times.txt",
            "1:40:00,1:45:00",
            "soon,",
            "stop_times.txt, row 2, column `arrival_time`: 'soon' is not a time",
        ),
        ("stop_times.txt", "end,10", "gone,10", "row 2, column `stop_id`: 'gone' is not in stops.txt"),
        ("stop_times.txt", "mid,9", "mid,10", "trip '007' has stop_sequence 10 in row 2 too"),
        ("trips.txt", "late,B1", "007,B2", "trips.txt, row 3: the trip_id '007' is already used by row 2"),
        ("trips.txt", "service_id", "service", "trips.txt: there is no column `service_id`"),
        ("stops.txt", "35.3", "135.3", "column `stop_lat`: '135.3' is not between -90 and 90"),
        ("calendar.txt", "20240731", "20240732", "calendar.txt, row 2, column `end_date`"),
        ("frequencies.txt", "", FREQUENCIES + "007,0:00:00,1:00:00,0", "0 is not above 0"),
        ("frequencies.txt", "", FREQUENCIES + "007,0:00:00,9999:00:00,1", "more than the limit"),
    ],
)
def test_faults_are_located(refusal, file, zipped, feed, name, old, new, message):
    feed[name] = feed.get(name, "").replace(old, new)
    assert message in refusal("japan", file("f.zip", zipped(feed)), date=DATE)


def test_archives_that_are_no_feed_or_too_large(refusal, file, zipped, feed, monkeypatch):
    assert "neither a workbook nor a GTFS feed" in refusal("bus", file("f.zip", zipped({"a.txt": ""})))
    assert "not a GTFS feed" in refusal("bus", ".")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    assert "unpacks to more than the limit" in refusal("bus", file("f.zip", zipped(feed)), date=DATE)


def test_a_date_without_a_feed_gets_a_warning(load):
    assert load("bus", [], date=DATE).warnings == ["`--date` has no effect: the data is not a GTFS feed"]


ROUTES = "route_id,agency_id,route_type\nR,town,{}\nS,{},3\n"
KINDS = [TableInput("trips", (Column("id", "text"), Column("agency", "text"), Column("mode", "text")))]


@pytest.fixture
def mixed(file, zipped, feed):
    """On the usual date, `late` runs on route R and `007` on S."""

    def mixed(routes):
        trips = feed["trips.txt"].replace("R,week,007", "S,week,007")
        agency = "agency_name\nTown Bus\n"
        return file("f.zip", zipped(feed | {"trips.txt": trips, "routes.txt": routes, "agency.txt": agency}))

    return mixed


@pytest.mark.parametrize(
    ("kind", "mode"),
    [(0, "tram"), (704, "bus"), (109, "rail"), (405, "monorail"), (1000, "ferry"), (8, "other")],
)
def test_agency_and_mode(load, mixed, kind, mode):
    bound = load(KINDS, mixed(ROUTES.format(kind, "")), date=DATE)
    columns = bound.values["trips"].columns
    assert (columns["agency"], columns["mode"], bound.warnings) == (["town", "Town Bus"], [mode, "bus"], [])


def test_a_mixture_is_named_until_it_is_chosen(load, mixed):
    path = mixed(ROUTES.format(700, "county"))
    assert load("bus", path, date=DATE).warnings == [
        "f.zip: the trips mix agencies: `town` (1 trip), `county` (1 trip); "
        "to keep one, add `--where agency=town`"
    ]
    for where, ids in (
        ("agency=county", ["007"]),
        ("route=R", ["late"]),
        ("agency=town,county", ["007", "late"]),
    ):
        bound = load("bus", path, date=DATE, where=where)
        assert bound.values["trips"].columns["id"] == ids and not bound.warnings


def test_trips_can_do_without_their_routes(load, mixed):
    bound = load("bus", mixed("route\nR\n"), date=DATE)
    assert len(bound.values["trips"]) == 2 and "no `agency` and no `mode`" in bound.warnings[0]


@pytest.mark.parametrize(
    ("name", "old", "new", "warning"),
    [
        ("stops.txt", "\nend,", "\nend,End,35.3,135.3,\nend,", "row 6 repeats row 5 ('end')"),
        ("stops.txt", "\nend,", "\nend,The end,35.30,135.3,\nend,", "'end' is in row 5 too"),
        ("stops.txt", "\nend,", "\nmid,Elsewhere,36,136,\nend,", "'mid' is in row 4 too"),
        ("stops.txt", "Mid", '"Mid" Street', "row 4, column `stop_name`: a quote is not closed"),
        ("stops.txt", "Mid,35.2,135.2,\nend,End", '"Mid,35.2,135.2,\nend,End"', "a quote is not closed"),
        ("calendar_dates.txt", "\nfair", "\nweek,20240704,1\nfair", "both added and removed on 2024-07-04"),
    ],
)
def test_harmless_faults_get_a_warning(load, file, zipped, feed, name, old, new, warning):
    feed[name] = feed[name].replace(old, new)
    bound = load("japan", file("f.zip", zipped(feed)), date=DATE)
    assert bound.values["trips"].columns["to_lat"] == [35.3, 35.1] and warning in bound.warnings[0]


def test_a_stray_quote_in_an_id_is_an_error(refusal, file, zipped, feed):
    feed["trips.txt"] = feed["trips.txt"].replace("late", '"late')
    assert "row 2, column `trip_id`: a quote is not closed" in refusal(
        "bus", file("f.zip", zipped(feed)), date=DATE
    )


def test_a_file_that_a_spreadsheet_saved(trips, feed):
    before = trips()
    feed["stops.txt"] = feed["stops.txt"].replace(",", ";").replace(".", ",")
    assert trips() == before
