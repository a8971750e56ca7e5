import pytest
from PySide6.QtCore import QPointF

from engine import Settings, check, save_case, solve
from tests.gui.driving import charts, texts_in
from tests.support import make, unit


@pytest.fixture
def day(window, tmp_path):
    """Turbine 9 is never needed, and is out in the second period."""
    battery = unit("Battery", -10, 10, (0, 0), storage={"capacity_mwh": 50, "initial_mwh": 10})
    fleet = [unit(f"Turbine {n}", 2, 12, (1, 10 + n), can_stop=True) for n in range(10)]
    fleet[9]["available_mw"] = [12, 0, 12]
    save_case(make([40, 80, 60], battery, *fleet), tmp_path / "day.json")
    window.files.open(tmp_path / "day.json")
    window.solving.show_result(solve(window.document.case, Settings(solver="exact")))
    return charts(window)


def shown_in(plots):
    plots.picture(1)
    return [left for plot, (_, left) in plots.labels.items() if plot in plots.ci.items]


def test_a_low_panel_puts_away_the_lower_plots_and_a_tall_one_brings_them_back(day):
    plots = day.schedule
    line = plots.fontMetrics().height()
    for lines, titles in [(13, ["MW", "$/MWh"]), (10, ["MW"]), (20, ["MW", "$/MWh", "MWh"])]:
        plots.setFixedHeight(lines * line)
        assert shown_in(plots) == titles
        assert plots.stack_plot.vb.height() >= 4.5 * line
        assert plots.stack_plot.viewRange()[0] == pytest.approx([0.5, 3.5], abs=0.01)
        assert ("Enlarge for the price" in texts_in(plots)) == (titles == ["MW"])


def test_a_dispatch_with_no_prices_has_no_plot_of_them(window, day):
    window.solving.show_result(check(window.document.case, [[1] * 11] * 3))
    assert shown_in(day.schedule) == ["MW", "MWh"]


def test_the_selected_band_is_hatched_and_the_others_keep_their_colours(window, day):
    def colours_with(name):
        """Along the middle of Turbine 2's band."""
        window.document.select("units", name)
        image = day.schedule.picture(1)
        at = day.schedule.stack_plot.vb.mapViewToScene(QPointF(2.2, 30)).toPoint()
        return {image.pixelColor(at.x() + across, at.y()).name() for across in range(20)}

    assert colours_with("") == colours_with("Turbine 0") < colours_with("Turbine 2")


def test_the_selected_unit_stays_in_view_as_the_chart_shrinks_unless_scrolled_from(window, day):
    chart = day.commitment.chart
    window.document.select("units", "Turbine 9")
    chart.setFixedHeight(60)
    chart.picture(1)
    top, bottom = chart.plot.viewRange()[1]
    assert 0 < top < 9 < bottom
    chart.scroll_bar.setValue(0)
    window.document.select_period(1)
    assert chart.scroll_bar.value() == 0


def test_an_outage_is_hatched_in_grey(window, day):
    chart = day.commitment.chart
    window.document.select("units", "Turbine 9")
    image = chart.picture(1)

    def colours_in(period):
        at = chart.plot.vb.mapViewToScene(QPointF(period + 0.1, 9)).toPoint()
        return [image.pixelColor(at.x() + across, at.y()) for across in range(20)]

    assert len({one.name() for one in colours_in(3)}) == 1
    assert len({one.name() for one in colours_in(2)}) > 1
    assert max(one.saturation() for one in colours_in(2)) < 100


def test_a_small_fleet_is_seen_whole_in_a_short_window(window, day):
    window.resize(1024, 600)
    chart = day.commitment.chart
    assert {f"Turbine {n}" for n in range(10)} <= set(texts_in(chart))
    assert not chart.scroll_bar.isVisible()


def test_the_hint_gives_way_to_the_rows_but_the_reason_for_a_selected_cell_does_not(window, day):
    panel = day.commitment
    panel.setFixedHeight(140)
    assert not panel.why.isVisible()
    panel.chart.pointed.emit((0, 1))
    assert "Turbine 0" in panel.chart.toolTip()
    window.document.select("units", "Turbine 0")
    assert panel.why.isVisible()


def test_a_start_is_edged_so_that_it_shows_on_a_dark_cell(window, day):
    outputs_mw = [[0] + [4] * 9 + [0], [0] + [9] * 9 + [0], [0] + [7] * 9 + [0]]
    outputs_mw[0][1] = 0
    window.solving.show_result(check(window.document.case, outputs_mw))
    chart = day.commitment.chart
    chart.setFixedHeight(300)
    image = chart.picture(2)

    def lightest_around(period):
        at = (2 * chart.plot.vb.mapViewToScene(QPointF(period, 0))).toPoint()
        return max(image.pixelColor(at.x() + n, at.y()).lightness() for n in range(-14, 14))

    assert lightest_around(2) > lightest_around(2.3) + 20


def test_a_short_legend_keeps_the_selected_unit_and_the_price(window, day):
    window.document.select("units", "Turbine 6")
    day.schedule.setFixedHeight(12 * day.schedule.fontMetrics().height())
    texts = texts_in(day.schedule)
    assert {"Turbine 6", "price"} <= set(texts)
    assert "Turbine 8" not in texts
