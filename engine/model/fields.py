"""The one table of fields: it feeds validation, column headers, tooltips and the importer."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    unit: str
    help: str
    spellings: str = ""
    """Other headers that mean this field, in lower case without spaces or punctuation."""
    default: str = ""

    @property
    def header(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


# fmt: off
FIELDS = {field.key: field for field in (
    Field("name", "Name", "", "The unit's name. No two units share one.",
          "unit unitname generator generatorname gen genname genuid genid id unitid unitno "
          "unitnumber plant plantname station no number label generatorno units"),
    Field("online", "On line", "", "A unit that is off line has no output, cost or reserve.",
          "on status inservice committed available active enabled running", "yes"),
    Field("p_min_mw", "Minimum", "MW", "The least output while on line. It may be negative.",
          "pmin minp min pgmin minpower minimumpower minoutput minimumoutput mingen mincapacity "
          "minimumgeneration mingeneration minload minimumload lowerlimit minmw pimin powermin "
          "minimumcapacity pminimum outputmin"),
    Field("p_max_mw", "Maximum", "MW", "The greatest output.",
          "pmax maxp max pgmax maxpower maximumpower maxoutput maximumoutput maxgen maxcapacity "
          "maximumgeneration maxgeneration maxload maximumload upperlimit maxmw pimax powermax "
          "maximumcapacity pmaximum outputmax capacity pnom rating"),
    Field("c0", "Cost × 1", "$/h", "The constant term of the cost: what running costs at no load.",
          "constant const constantcost constantterm fixed fixedcost noload noloadcost cost0 a0 "
          "costconstant cp0 cp0eur costp0 costx1", "0"),
    Field("c1", "Cost × P", "$/MWh", "The term of the cost that multiplies the output P.",
          "linear linearcost linearterm marginalcost variablecost cost1 a1 costlinear cp1 "
          "cp1eurpermw costp1 lin costxp", "0"),
    Field("c2", "Cost × P²", "$/MW²h", "The term of the cost that multiplies P squared.",
          "quadratic quadraticcost quadraticterm quad square cost2 a2 costquadratic cp2 "
          "cp2eurpermw2 costxp2 marginalcostquadratic", "0"),
    Field("c3", "Cost × P³", "$/MW³h", "The term of the cost that multiplies P cubed.",
          "cubic cubiccost cubicterm cost3 a3 costcubic costxp3", "0"),
    Field("valve_e", "Valve e", "$/h",
          "Height of the ripple that opening steam valves add: |e·sin(f·(minimum − P))|.",
          "e ei valveamplitude rippleheight valvepointe", "no ripple"),
    Field("valve_f", "Valve f", "rad/MW", "Frequency of the valve ripple.",
          "f fi valvefrequency ripplefrequency valvepointf", "no ripple"),
    Field("reserve_max_mw", "Reserve cap", "MW",
          "The most spinning reserve that the unit gives. A unit with zones gives none.",
          "reservemax maxreserve smax simax maximumreserve reservelimit spinningreserve "
          "maxspinningreserve spinningreservecap srmax reserve", "its whole range"),
    Field("p_prev_mw", "Previous output", "MW",
          "The output just before the first period, from which the ramps count.",
          "pprev p0 pi0 pinit pinitial initialoutput initialpower previous prev pprevious "
          "previouspower", "no ramp limit in the first period"),
    Field("ramp_up_mw", "Ramp up", "MW", "The largest rise from one period to the next.",
          "ur uri ru upramp rampuprate rampuplimit upramplimit upramprate rampratemax "
          "ramprateup", "unlimited"),
    Field("ramp_down_mw", "Ramp down", "MW", "The largest fall from one period to the next.",
          "dr dri rd downramp rampdownrate rampdownlimit downramplimit downramprate "
          "rampratedown", "unlimited"),
    Field("ramp_mw", "Ramp, both ways", "MW", "One limit for rises and falls.",
          "ramp ramprate ramplimit"),
    Field("equation", "Cost equation", "$/h", "The cost as text, such as 225 + 8.4P + 0.0025P^2.",
          "costcurveequation costcurve costfunction cost fuelcostfunction fuelcostcurve"),
    Field("heat_rate", "Heat rate", "MBtu/h",
          "Fuel burnt an hour as an equation in P, or one figure in MBtu/MWh.",
          "heatrateequation heatratecurve heatinput inputoutputcurve heatinputequation"),
    Field("fuel_price", "Fuel price", "$/MBtu", "Multiplies the heat rate.", "fuelcost"),
    Field("zones_mw", "Zones", "MW", "Prohibited ranges, such as 185-225; 305-335.",
          "zone poz pozs prohibitedzones prohibitedzone prohibitedoperatingzones "
          "prohibitedoperatingzone forbiddenzones"),
    Field("unit", "Unit", "", "The name of the unit that this row belongs to."),
    Field("low_mw", "Zone from", "MW", "The zone's lower edge. Running exactly on it is allowed.",
          "low lower lo zonelow zonemin zonestart lowerbound"),
    Field("high_mw", "Zone to", "MW", "The zone's upper edge. Running exactly on it is allowed.",
          "high upper hi zonehigh zonemax zoneend upperbound"),
    Field("from_mw", "From", "MW", "Where the piece starts: the end of the piece before.", "start"),
    Field("to_mw", "To", "MW", "Where the piece ends. Where two meet, the cheaper applies.", "end"),
    Field("fuel", "Fuel", "", "A label for the fuel that the piece burns.", "fueltype"),
    Field("demand_mw", "Demand", "MW", "The load to serve, without losses.",
          "load pd totalload totaldemand systemload systemdemand loaddemand"),
    Field("reserve_mw", "Reserve", "MW",
          "Spinning reserve required: spare output that running units hold ready.",
          "reserverequired reserverequirement requiredreserve", "0"),
    Field("period_hours", "Period length", "h", "A run's cost is the sum of $/h times this.",
          "", "1"),
)}
# fmt: on

COST_KEYS = ("c0", "c1", "c2", "c3")
VALVE_KEYS = ("valve_e", "valve_f")
OPTIONAL_MW_KEYS = ("reserve_max_mw", "p_prev_mw", "ramp_up_mw", "ramp_down_mw")

UNIT_COLUMNS = (
    "name", "online", "p_min_mw", "p_max_mw", *COST_KEYS, *VALVE_KEYS, *OPTIONAL_MW_KEYS,
)  # fmt: skip
ZONE_COLUMNS = ("unit", "low_mw", "high_mw")
PIECE_COLUMNS = ("unit", "from_mw", "to_mw", *COST_KEYS, *VALVE_KEYS, "fuel")
PERIOD_COLUMNS = ("demand_mw", "reserve_mw")
