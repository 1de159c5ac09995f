"""The checkers agree with published answers, and each of their rules can fail."""

import json
from pathlib import Path

import pytest

from tests import checkers
from tests.checkers.common import read_csv, read_integers, read_lines
from tests.checkers.timetable import read_gtfs
from tests.checkers.tsplib import read_parts


@pytest.fixture
def write(tmp_path):
    def write(text, name="data.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def best(shared):
    return {shared / row["file"]: [int(row["best"])] for row in read_csv(shared / "best.csv")}


def table(groups, key="duty", column="trip"):
    return [{key: number, column: member} for number, group in enumerate(groups, 1) for member in group]


def refused(message):
    return pytest.raises(AssertionError, match=message)


def test_checkers_do_not_use_the_product():
    sources = list(Path(checkers.__file__).parent.glob("*.py"))
    assert len(sources) > 1
    for source in sources:
        assert "heurdsl" not in source.read_text("utf-8")


def test_published_tours_have_their_published_lengths(shared, best):
    tours = sorted(shared.glob("tsplib/*.opt.tour"))
    assert tours
    for tour in tours:
        path = tour.with_suffix("").with_suffix(".tsp")
        rows = [{"city": city} for city in read_parts(tour)[1]["TOUR_SECTION"] if city != "-1"]
        assert checkers.check_tsp(path, rows) == best[path], path


def test_published_routes_have_their_published_lengths(shared, best):
    solutions = sorted(shared.glob("cvrp/*.sol"))
    assert solutions
    for solution in solutions:
        path = solution.with_suffix(".vrp")
        routes = [line.split(":")[1].split() for line in read_lines(solution) if line.startswith("Route")]
        rows = table([[int(customer) + 1 for customer in route] for route in routes], "route", "node")
        assert checkers.check_cvrp(path, rows) == best[path], path


def test_published_knapsacks_have_their_published_profits(shared, best):
    paths = [path for path in best if path.parent.name == "knapsack"]
    assert paths
    for path in paths:
        count, *numbers = read_integers(path)
        rows = [{"item": item} for item, taken in enumerate(numbers[-count:]) if taken]
        assert checkers.check_knapsack(path, rows) == best[path], path


@pytest.mark.parametrize(("name", "cost"), [("10_1", 14417), ("20_7", 30609), ("100_47", 164372)])
def test_published_austrian_schedules_have_their_published_costs(shared, name, cost):
    path = shared / "bus_austria" / f"realistic_{name}.json"
    duties = checkers.read_austria_solution(path.with_suffix(".solution.csv"))
    assert checkers.check_austria(path, table(duties)) == [cost]


@pytest.mark.parametrize(
    ("feed", "date", "count"),
    [("kart", "2024-07-17", 256), ("marin", "2026-04-22", 624), ("unobus", "2019-09-25", 331)],
)
def test_a_feed_gives_the_trips_of_a_date(shared, feed, date, count):
    path = shared / "gtfs" / f"{feed}.zip"
    alone = table([trip.id] for trip in read_gtfs(path, date))
    assert checkers.check_japan(path, alone, date)[0] == count
    with refused("missing trip"):
        checkers.check_japan(path, alone[1:], date)


def test_a_tour_visits_every_city_once(write):
    path = write("name,x,y\nA,0,0\nB,3,0\nC,3,2\n")
    assert checkers.check_tsp(path, [{"city": city} for city in "ABC"]) == [3 + 2 + 4]
    for tour, message in [("AB", "missing city: C"), ("ABCA", "repeated city: A"), ("ABCD", "unknown city")]:
        with refused(message):
            checkers.check_tsp(path, [{"city": city} for city in tour])


def test_a_tour_follows_the_direction_of_a_matrix(write):
    header = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    path = write(header + "EDGE_WEIGHT_SECTION\n99 1 5 5 99 1 1 5 99\n", "one_way.atsp")
    assert checkers.check_tsp(path, [{"city": city} for city in (1, 2, 3)]) == [3]
    assert checkers.check_tsp(path, [{"city": city} for city in (3, 2, 1)]) == [15]


def test_routes_keep_the_capacity_and_leave_out_the_depot(examples):
    path = examples / "data" / "deliveries.vrp"
    with refused("route 1 carries"):
        checkers.check_cvrp(path, table([range(2, 32)], "route", "node"))
    with refused("unknown customer: 1"):
        checkers.check_cvrp(path, table([range(1, 32)], "route", "node"))


def test_a_job_shop_keeps_each_order_and_each_machine_to_one_job(write):
    def check(*starts):
        operations = zip([(0, 0), (0, 1), (1, 1), (1, 0)], starts, strict=False)
        rows = [{"job": job, "machine": machine, "start": start} for (job, machine), start in operations]
        return checkers.check_jobshop(write("# two jobs\n2 2\n0 3 1 2\n1 4 0 1\n"), rows)

    assert check(0, 4, 0, 4) == [6]
    for starts, message in [
        ((0, 3, 0, 4), "overlap on machine 1"),
        ((0, 4, 0, 3), "job 1 starts on machine 0 at 3"),
        ((-1, 4, 0, 4), "before 0"),
        ((0, 4, 0), "missing operation"),
    ]:
        with refused(message):
            check(*starts)


def test_bins_keep_the_capacity(write):
    path = write("3\n10\n6\n5\n4\n")
    assert checkers.check_bin_packing(path, table([[0, 2], [1]], "bin", "item")) == [2]
    with refused("bin 1 holds 11"):
        checkers.check_bin_packing(path, table([[0, 1], [2]], "bin", "item"))


def test_a_knapsack_keeps_the_capacity_and_takes_an_item_once(write):
    path = write("3 10\n7 6\n8 5\n2 4\n")
    assert checkers.check_knapsack(path, [{"item": 0}, {"item": 2}]) == [9]
    for items, message in [([0, 1], "holds 11"), ([1, 1], "repeated item"), ([-1], "unknown item")]:
        with refused(message):
            checkers.check_knapsack(path, [{"item": item} for item in items])


def test_neighbours_differ_in_color(write):
    path = write("c a path\np edge 3 2\ne 1 2\ne 2 3\n")
    assert checkers.check_coloring(path, table([[1, 3], [2]], "color", "vertex")) == [2]
    with refused("neighbours 2 and 3"):
        checkers.check_coloring(path, table([[1], [2, 3]], "color", "vertex"))


def spells(pattern, start=360):
    """(start, end) of the trips in a pattern of minutes: drive, wait, drive, ..."""
    for drive, wait in zip(pattern[::2], [*pattern[1::2], 0], strict=True):
        yield start, start + drive
        start += drive + wait


def one_duty(write, pattern, start=360, places=",,,,,"):
    def clock(minutes):
        return f"{minutes // 60 % 24:02}:{minutes % 60:02}"

    lines = [f"{n:03},{clock(a)},{clock(b)},{places}" for n, (a, b) in enumerate(spells(pattern, start))]
    header = "id,start,end,from_stop,to_stop,from_lat,from_lon,to_lat,to_lon"
    return write("\n".join([header, *lines])), table([[line[:3] for line in lines]])


# Each case is a pattern that just keeps a rule, and one that just breaks it.
@pytest.mark.parametrize(
    ("kept", "broken", "message"),
    [
        ([100, 2, 100, 200, 9], [100, 1, 100, 200, 9], "a turnaround of 1"),
        ([120, 29, 120, 200, 9], [120, 29, 121, 200, 9], "241 without a break"),
        ([240, 30, 240, 30, 60], [240, 30, 240, 30, 61], "541 in all"),
        ([10, 345, 10], [10, 344, 10], "a day of 389"),
        ([10, 675, 10], [10, 676, 10], "a day of 721"),
    ],
)
def test_bus_rules(write, kept, broken, message):
    assert checkers.check_bus(*one_duty(write, kept)) == [1, sum(kept[1::2])]
    with refused(message):
        checkers.check_bus(*one_duty(write, broken))


def test_small_hours_belong_to_the_night_before(write):
    assert checkers.check_bus(*one_duty(write, [60, 240, 90, 10, 30], start=18 * 60)) == [1, 250]


@pytest.mark.parametrize(
    ("kept", "broken", "message"),
    [
        ([60, 0, 60], [60, -1, 60], "1 late for trip 001"),
        ([100, 10, 100, 20, 100], [100, 9, 100, 29, 100], "300 without enough interruption"),
        ([9, 60, 200, 30, 41], [9, 60, 200, 29, 41], "241 without enough interruption"),
        ([240, 30, 240, 30, 60], [240, 30, 240, 30, 61], "541 in all"),
        ([10, 740, 10], [10, 741, 10], "a span of 781"),
        ([170, 44, 170], [170, 44, 171], "works 361 with breaks of 44"),
        ([230, 59, 230], [230, 59, 231], "works 481 with breaks of 59"),
    ],
)
def test_japanese_rules(write, kept, broken, message):
    assert checkers.check_japan(*one_duty(write, kept)) == [1, sum(kept[1::2])]
    with refused(message):
        checkers.check_japan(*one_duty(write, broken))


@pytest.mark.parametrize(
    ("places", "travel"), [("北,南,35.1,137,35.0,137", 44), ("北,南,35.1,137,0,0", 30), ("北,南,,,,", 30)]
)
def test_a_japanese_driver_needs_time_to_reach_the_next_trip(write, places, travel):
    assert checkers.check_japan(*one_duty(write, [60, travel, 60], places=places)) == [
        1,
        2 * travel,
    ]  # and back
    with refused("1 late"):
        checkers.check_japan(*one_duty(write, [60, travel - 1, 60], places=places))


def test_a_japanese_duty_ends_where_it_began(write):
    assert checkers.check_japan(*one_duty(write, [10, 710, 10], places="北,南,,,,")) == [1, 740]
    with refused("a span of 781"):
        checkers.check_japan(*one_duty(write, [10, 711, 10], places="北,南,,,,"))


def test_a_change_of_bus_takes_time_and_costs(write):
    def check(start, block):
        path = write(f"id,start,end,block\nA,08:00,09:00,1\nB,{start},10:00,{block}\n")
        return checkers.check_japan(path, table(["AB"]))

    assert (check("09:00", "1"), check("09:00", ""), check("09:05", "2")) == ([1, 0], [1, 0], [1, 65])
    with refused("1 late"):
        check("09:04", "2")


@pytest.mark.parametrize(
    ("kept", "broken", "message"),
    [
        ([60, 10, 60], [60, 9, 60], "1 late"),
        ([100, 20, 100, 20, 100], [100, 20, 100, 19, 100], "300 in one block"),
        ([70, 15, 70, 20, 70, 15, 70], [70, 15, 70, 20, 70, 14, 70], "280 in one block"),
        ([240, 30, 240, 30, 60], [240, 30, 240, 30, 61], "541 in all"),
        ([10, 820, 10], [10, 821, 10], "a span of 841"),
        ([240, 179, 200, 41, 30], [240, 179, 200, 42, 30], "works 601 in all"),
        ([100, 20, 100, 20, 119], [100, 20, 100, 20, 120], "works 360 without a rest of 30"),
        ([240, 44, 40, *[12, 40] * 5], [240, 44, 40, *[13, 40] * 5], "works 545 with rests of 44"),
    ],
)
def test_austrian_rules(write, kept, broken, message):
    def check(pattern):
        legs = [
            {"tour": tour, "start": start, "end": end, "startPos": 0, "endPos": 0}
            for tour, (start, end) in enumerate(spells(pattern))
        ]
        data = {"legs": legs, "distances": {"0": {"0": 10.0}}, "extra": {"0": {"startWork": 0, "endWork": 0}}}
        return checkers.check_austria(write(json.dumps(data)), table([range(len(legs))]))

    assert check(kept)
    with refused(message):
        check(broken)
