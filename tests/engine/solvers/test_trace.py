from engine.solvers import trace as tracing
from engine.solvers.outcome import Frame


def test_the_largest_gain_between_two_reports_is_reported_at_its_own_generation(monkeypatch):
    monkeypatch.setattr(tracing.Trace, "seconds", 0.0)
    seen = []
    trace = tracing.Trace(None, seen.append, None)
    for seconds, cost, generation in ((0, 9, 0), (0.01, 5, 250), (0.04, 4, 1000), (0.08, 4, 2000)):
        trace.seconds = seconds
        trace.record(Frame(seconds, 0.0, cost, generation=generation))
    assert [(frame.generation, frame.cost) for frame in seen] == [(0, 9), (250, 5), (2000, 4)]
