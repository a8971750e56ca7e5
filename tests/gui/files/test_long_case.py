"""What keeps a long case quick: an edit leaves alone whatever it does not touch."""

import json

from engine.schema.place import Place
from gui.document.review import draft_of, review
from gui.document.tables import TABLES
from gui.files.recovery_record import Encoder, Origin, restored

PERIODS = 500
NOWHERE = Origin(None, "")


def long_draft():
    units = [
        {
            "name": name,
            "p_min_mw": 0,
            "p_max_mw": 90,
            "cost": [0, 5],
            "available_mw": [mw] * PERIODS,
        }
        for name, mw in (("A", 70), ("B", 80), ("C", 90))
    ]
    return draft_of({"demand_mw": [100] * PERIODS, "units": units})


def test_an_edit_reads_only_the_unit_that_it_changes():
    draft = long_draft()
    known = {}
    before, _ = review(draft, known)
    after, _ = review(TABLES["available_mw"].with_texts(draft, {(1, 5): "12"}), known)
    assert [a is b for a, b in zip(before.units, after.units, strict=True)] == [True, False, True]
    assert after.units[1].available_mw[3:6] == (80, 12, 80)


def test_only_the_faulty_period_of_the_load_is_given_a_place(monkeypatch):
    draft = TABLES["periods"].with_texts(long_draft(), {(299, 0): "-1"})
    titles = []
    within = Place.within
    monkeypatch.setattr(Place, "within", lambda *given: titles.append(given[3:]) or within(*given))
    _, marks = review(draft)
    assert [(mark.table, mark.row) for mark in marks] == [("periods", 299)]
    assert [title for title in titles if "Period" in str(title)] == [("Period 300",)]


def test_a_recovery_file_is_encoded_in_steps_and_then_only_where_it_changed():
    draft = long_draft()
    encoder = Encoder()
    assert [encoder.prepare(draft, PERIODS) for _ in range(3)] == [False, False, True]
    edited = TABLES["available_mw"].with_texts(draft, {(1, 5): "oops"})
    assert encoder.prepare(edited, PERIODS)
    record = json.loads(b"".join(encoder.encoded(edited, NOWHERE, {"has_plan": False})))
    assert restored(record) == (edited, NOWHERE)
