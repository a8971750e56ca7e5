"""The one table of fields: it feeds validation, column headers, tooltips and the importer."""

from __future__ import annotations

from dataclasses import dataclass

from engine.model.energy.storage import STORAGE_KEYS
from engine.model.unit import START_KEYS


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    unit: str
    help: str
    default: str = ""

    @property
    def header(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def sheet(self) -> str:
        """The name of its sheet in a workbook, which cannot hold a stroke."""
        return self.label if "/" in self.unit else self.header


# fmt: off
FIELDS = {field.key: field for field in (
    Field("name", "Name", "", "The unit's name. No two units share one."),
    Field("online", "On line", "",
          "A unit that is off line has no output, cost or reserve.", "yes"),
    Field("p_min_mw", "Minimum", "MW", "The least output while on line. It may be negative."),
    Field("p_max_mw", "Maximum", "MW", "The greatest output."),
    Field("c0", "No-load cost", "$/h",
          "The constant term of the cost: what running costs at no load.", "0"),
    Field("c1", "Linear cost", "$/MWh", "The term of the cost that multiplies the output P.", "0"),
    Field("c2", "Quadratic cost", "$/MW²h",
          "The term of the cost that multiplies P squared.", "0"),
    Field("c3", "Cubic cost", "$/MW³h", "The term of the cost that multiplies P cubed.", "0"),
    Field("valve_e", "Valve e", "$/h",
          "Height of the ripple that opening steam valves add: |e·sin(f·(minimum − P))|.",
          "no ripple"),
    Field("valve_f", "Valve f", "rad/MW", "Frequency of the valve ripple.", "no ripple"),
    Field("reserve_max_mw", "Reserve cap", "MW",
          "The most spinning reserve that the unit gives. A unit with zones gives none.",
          "its whole range"),
    Field("p_prev_mw", "Previous output", "MW",
          "The output just before the first period, from which the ramps count.",
          "no ramp limit in the first period"),
    Field("ramp_up_mw", "Ramp up", "MW",
          "The largest rise from one period to the next.", "unlimited"),
    Field("ramp_down_mw", "Ramp down", "MW",
          "The largest fall from one period to the next.", "unlimited"),
    Field("unit", "Unit", "", "The name of the unit that this row belongs to."),
    Field("low_mw", "Zone from", "MW", "The zone's lower edge. Running exactly on it is allowed."),
    Field("high_mw", "Zone to", "MW", "The zone's upper edge. Running exactly on it is allowed."),
    Field("from_mw", "From", "MW", "Where the piece starts: the end of the piece before."),
    Field("to_mw", "To", "MW", "Where the piece ends. Where two meet, the cheaper applies."),
    Field("fuel", "Fuel", "", "A label for the fuel. The schedule's stack groups units by it."),
    Field("demand_mw", "Demand", "MW", "The load to serve, without losses."),
    Field("reserve_mw", "Reserve", "MW",
          "Spinning reserve required: spare output that running units hold ready.", "0"),
    Field("period_hours", "Period length", "h", "A run's cost is the sum of $/h times this.", "1"),
    Field("start_time", "Start time", "",
          "When the first period begins, such as 06:00 or 2026-06-15 00:00.",
          "periods are numbered"),
    Field("currency", "Currency", "",
          "A label for money, such as € or Rs. Nothing is converted.", "$"),
    Field("reserve_within_ramp", "Reserve within the ramp", "",
          "Count only the reserve that a unit could reach from its output in the period before."),
    Field("can_stop", "Can stop", "", "Whether the solver may start and stop the unit.", "no"),
    Field("min_up_hours", "Minimum up", "h", "How long the unit stays on, once started.", "0"),
    Field("min_down_hours", "Minimum down", "h", "How long it stays off, once stopped.", "0"),
    Field("start_cost", "Start cost", "$",
          "Money for a start. For one that grows with the hours off, write 8: 4500; 14: 9000.",
          "0"),
    Field("start_mw", "Start cap", "MW",
          "The most output in the first period of a run.", "its maximum"),
    Field("stop_mw", "Stop cap", "MW",
          "The most output in the last period of a run.", "its maximum"),
    Field("prev_hours", "Hours before", "h",
          "How long the unit has been on (+) or off (−) before the first period.",
          "long, in the state that its previous output shows"),
    Field("stop_cost", "Stop cost", "$", "Money for a stop. An outage is no stop.", "0"),
    Field("min_energy_mwh", "Least energy", "MWh",
          "The least that the unit must give over the whole run.", "no limit"),
    Field("max_energy_mwh", "Most energy", "MWh",
          "The most that the unit may give over the whole run.", "no limit"),
    Field("extra_price", "Extra price", "$/MWh",
          "A fuel or market price that moves. Times the output, it is added to the cost.", "0"),
    Field("shed_price", "Shed price", "$/MWh",
          "The price at which load may go unserved.", "none may be shed"),
    Field("capacity_mwh", "Energy capacity", "MWh", "The most that the store holds."),
    Field("min_mwh", "Least level", "MWh", "The least that the store must keep.", "0"),
    Field("initial_mwh", "Initial level", "MWh", "The level before the first period.",
          "the solver chooses, and the run ends where it began"),
    Field("final_mwh", "Final level", "MWh", "The least level at the end.", "its initial level"),
    Field("charge_efficiency", "Charge efficiency", "",
          "The share of what it takes in that is stored, such as 0.92.", "1"),
    Field("discharge_efficiency", "Discharge efficiency", "",
          "The share of what is drawn from the store that is given out.", "1"),
    Field("loss_per_hour", "Leak per hour", "", "The share of the level that leaks away.", "0"),
    Field("inflow_mw", "Inflow", "MW",
          "What flows into the store, such as a river. Any of it may be spilled.", "0"),
    Field("pollutant", "Pollutant", "", "Its name, such as CO2."),
    Field("measure", "Measure", "", "A label, such as t or lb. Nothing is converted."),
    Field("price", "Price", "$", "Money for each t, or lb, of it. It is part of the cost.", "0"),
    Field("cap", "Cap", "", "The most that all units may emit over the whole run.", "no cap"),
    Field("e0", "Per hour", "", "What running emits in an hour at no load.", "0"),
    Field("e1", "Per MWh", "", "The term of the rate that multiplies the output P.", "0"),
    Field("e2", "Per MW²h", "", "The term of the rate that multiplies P squared.", "0"),
    Field("e3", "Per MW³h", "", "The term of the rate that multiplies P cubed.", "0"),
    Field("exp_a", "Exp a", "", "The rate also has a term a·exp(b·P).", "no such term"),
    Field("exp_b", "Exp b", "1/MW", "The b of a·exp(b·P).", "no such term"),
    Field("per_start", "Per start", "", "What a start emits.", "0"),
    Field("available_mw", "Available", "MW",
          "The most that a unit can give. Under its minimum, or at 0, it is out.", "its maximum"),
    Field("required_mw", "Required", "MW",
          "The least that a unit must give. Above 0, it must run.", "none"),
    Field("pinned_on", "Pins", "", "On or off holds the unit so.", "the solver chooses"),
    Field("pinned_mw", "Pinned output", "MW", "Holds the unit there.", "the solver chooses"),
    Field("bus", "Bus", "", "The name of the bus."),
    Field("load_mw", "Load", "MW",
          "The demand is shared among the buses in proportion to these. For one that "
          "varies, write a figure for each period: 240; 255; 270.", "0"),
    Field("line", "Line", "", "The line's name."),
    Field("from", "From bus", "", "A flow from this bus counts as positive."),
    Field("to", "To bus", "", "The bus at the other end."),
    Field("reactance_pu", "Reactance", "pu", "Per unit on 100 MVA."),
    Field("limit_mw", "Limit", "MW", "The most that it may carry, either way.", "no limit"),
    Field("shift_deg", "Shift", "°", "The angle of a phase shifter.", "0"),
    Field("emergency_limit_mw", "Emergency limit", "MW",
          "The most that it may carry after the loss of another line.", "its limit"),
    Field("secure_against", "Secure against", "",
          "The lines whose loss must overload no other.", "none"),
    Field("link", "Link", "", "The link's name."),
    Field("min_mw", "Minimum", "MW",
          "The least flow. For a link that carries either way, it is minus the most.", "0"),
    Field("max_mw", "Maximum", "MW", "The most that it may take from its first bus."),
    Field("efficiency", "Efficiency", "",
          "The share of the flow that arrives, such as 0.97. Under 1, it carries one way.", "1"),
    Field("applies", "Applies", "", "A zone that is off is kept, and binds nothing.", "yes"),
)}
# fmt: on

COST_KEYS = ("c0", "c1", "c2", "c3")
VALVE_KEYS = ("valve_e", "valve_f")
RATE_KEYS = ("e0", "e1", "e2", "e3")
EXP_KEYS = ("exp_a", "exp_b")
OPTIONAL_MW_KEYS = ("reserve_max_mw", "p_prev_mw", "ramp_up_mw", "ramp_down_mw")

UNIT_COLUMNS = (
    "name", "online", "p_min_mw", "p_max_mw", *COST_KEYS, *VALVE_KEYS, *OPTIONAL_MW_KEYS,
)  # fmt: skip
ZONE_COLUMNS = ("unit", "low_mw", "high_mw", "applies")
PIECE_COLUMNS = ("unit", "from_mw", "to_mw", *COST_KEYS, *VALVE_KEYS, "fuel")
PERIOD_COLUMNS = ("demand_mw", "reserve_mw")
BUS_COLUMNS = ("bus", "load_mw")
LINE_COLUMNS = (
    "line", "online", "from", "to", "reactance_pu", "limit_mw", "shift_deg", "emergency_limit_mw",
)  # fmt: skip
LINK_COLUMNS = ("link", "online", "from", "to", "min_mw", "max_mw", "efficiency")
STORE_COLUMNS = ("unit", *STORAGE_KEYS)
EMISSION_COLUMNS = ("unit", "pollutant", *RATE_KEYS, *EXP_KEYS, "per_start")
POLLUTANT_COLUMNS = ("pollutant", "measure", "price", "cap")
START_COLUMNS = ("name", *START_KEYS)
