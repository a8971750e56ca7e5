"""A choice in the import preview is kept, or refused with a reason."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from engine.files.sources import Source
from gui.files.import_dialog import ImportDialog
from gui.files.preview import Preview
from tests.support import workbook

UNITS = [["Unit", "Fuel", "Max (MW)", "Heat rate (Btu/kWh)"], ["GT", "Gas", 50, 9000]]


def previewed(qtbot, **sheets):
    dialog = ImportDialog(None, Preview.of([Source(workbook(**sheets), "plant.xlsx")]), "plant")
    qtbot.addWidget(dialog)
    return dialog


def choose(box, value):
    box.setCurrentIndex(box.findData(value))


def test_a_price_chosen_among_the_fuels_prices_the_units(qtbot):
    dialog = previewed(qtbot, Units=UNITS, Bought=[["Fuel", "March"], ["Gas", 8], ["Oil", 9]])
    dialog.source.name_box.setCurrentText("Bought")
    choose(dialog.source.kind_box, "fuels")
    assert dialog.heading.text() == "In Bought, which column holds the fuel price?"
    choose(dialog.source.columns.field_boxes[1], "fuel_price")
    assert dialog.source.columns.field_boxes[1].currentData() == "fuel_price"
    assert dialog.accept_button.isEnabled()
    assert dialog.units.model().index(0, 3).data() == "72.00"


def test_a_choice_shows_while_another_table_has_a_question(qtbot):
    outages = [["Unit", "From", "To", "Left"], ["GT", "2027-03-01", "2027-03-02", 5]]
    dialog = previewed(qtbot, Units=UNITS, Outages=outages)
    dialog.source.name_box.setCurrentText("Outages")
    choose(dialog.source.columns.field_boxes[3], "available_mw")
    assert dialog.source.columns.field_boxes[3].currentData() == "available_mw"


def test_a_choice_that_cannot_count_is_refused_with_its_reason(qtbot):
    dialog = previewed(qtbot, Units=[["Unit", "Max (MW)", "c1", "Mine"], ["GT", 50, 20, 9]])
    choose(dialog.source.columns.field_boxes[3], "heat_rate")
    assert '"Mine" is not taken as the heat rate: no fuel has' in dialog.warnings.toPlainText()


def test_a_profiles_column_that_names_no_unit_is_refused_as_a_price(qtbot):
    load = [["Hour", "Load (MW)", "Mine"], [1, 20, 7], [2, 30, 5]]
    dialog = previewed(qtbot, Units=[["Unit", "Max (MW)", "c1"], ["GT", 50, 20]], Load=load)
    dialog.source.name_box.setCurrentText("Load")
    choose(dialog.source.columns.field_boxes[2], "extra_price")
    assert '"Mine" is not taken as' in dialog.warnings.toPlainText()


def test_fields_that_suit_the_measure_come_first_and_each_part_is_sorted(qtbot):
    box = previewed(qtbot, Units=UNITS).source.columns.field_boxes[2]
    labels = [box.itemText(n) for n in range(1, box.count())]
    line = labels.index("")
    assert "Maximum" in labels[:line]
    for part in (labels[:line], labels[line + 1 :]):
        assert part == sorted(part, key=str.casefold)


def test_a_load_across_a_clock_change_is_said_to_stay_on_standard_time(qtbot):
    start = datetime(2027, 3, 22, 23, tzinfo=UTC)
    times = [(start + timedelta(hours=n)).astimezone(ZoneInfo("Europe/Paris")) for n in range(240)]
    load = [["Time", "Load (MW)"], *([f"{time:%Y-%m-%d %H:%M}", 30] for time in times)]
    units = [["Unit", "Max (MW)", "Cost ($/MWh)"], ["GT", 50, 40]]
    notes = previewed(qtbot, Units=units, Load=load).notices.toPlainText()
    assert "The clocks change on 28 Mar" in notes
    assert "times are standard time all year" in notes
