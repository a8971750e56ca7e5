from engine import check
from engine.results.violations import violation_texts
from tests.support import make, unit


def test_of_too_many_violations_the_worst_are_named_and_all_are_counted():
    case = make(100, unit("A", 10, 50), unit("B", 10, 50), unit("Fixed", 5, 5))
    audit = check(case, [9, 7, 3]).audit
    assert violation_texts(audit, 3) == [
        "There are 4 violations, such as these.",
        "Output is 81 MW short of the demand.",
        "B at 7 MW is 3 MW outside its limits of 10–50 MW.",
        "Fixed at 3 MW is 2 MW from the 5 MW that it must give.",
    ]
    assert violation_texts(audit, 4) == [audit.describe(one) for one in audit.violations]


def test_each_kind_of_violation_is_named_before_a_second_of_any():
    case = make(61, unit("A", 0, 10), unit("B", 0, 10), unit("C", 0, 10))
    _, first, second = violation_texts(check(case, [20, 21, 19]).audit, 2)
    assert (first[:7], second) == ("B at 21", "Output is 1 MW short of the demand.")


def test_a_unit_that_is_only_numbered_is_called_a_unit():
    audit = check(make(11, unit("1", 0, 10)), [11]).audit
    assert violation_texts(audit, 1) == ["Unit 1 at 11 MW is 1 MW outside its limits of 0–10 MW."]
