"""Small random cases with fuels, outages and daily budgets, and their optimum by a plain MILP."""

from collections import defaultdict
from datetime import datetime, timedelta

import highspy
import numpy as np

PERIODS = 9
HOURS = 6
START = datetime(2027, 7, 14, 12)


def small_case(seed):
    """Straight costs, in one piece or two. It begins at noon, and ends within a day."""
    random = np.random.default_rng(seed)

    def sometimes(share, **keys):
        return keys if random.random() < share else {}

    def price(usual):
        moving = (usual * random.uniform(0.5, 2, PERIODS)).round(2).tolist()
        return moving if random.random() < 0.6 else usual

    def outage():
        begins = START + timedelta(hours=int(random.integers(-6, 45)))
        ends = begins + timedelta(hours=int(random.integers(1, 20)))
        return (
            {"from": begins.isoformat()}
            | sometimes(0.8, to=ends.isoformat())
            | sometimes(0.5, available_mw=int(random.integers(1, 15)))
        )

    def burner(name, fuel):
        no_load, rate = random.uniform(5, 20), random.uniform(7, 11)
        steeper = rate * random.uniform(0.85, 1.3)
        pieces = [
            {"from_mw": 4, "to_mw": 12, "fuel_use": [no_load, rate]},
            {"from_mw": 12, "to_mw": 20, "fuel_use": [no_load + 12 * (rate - steeper), steeper]},
        ]
        curve = {"fuel_use": [no_load, rate], "cost": [0, 3]}
        return (
            {"name": name, "p_min_mw": 4, "p_max_mw": 20, "fuel": fuel, "can_stop": True}
            | {"prev_hours": -24, "start_cost": 50, "start_fuel": random.uniform(5, 90)}
            | {"emissions": {"CO2": {"rate": [1, 0.5], "per_start": 4}}}
            | ({"cost_pieces": pieces} if random.random() < 0.5 else curve)
            | sometimes(0.5, outages=[outage(), outage()])
        )

    river = {"name": "River", "p_min_mw": 0, "p_max_mw": 10, "cost": [0, 1], "energy_per": "day"}
    river |= {"max_energy_mwh": 90} | sometimes(0.5, energy_before_mwh=40)
    dear = {"name": "Dear", "p_min_mw": 0, "p_max_mw": 5, "cost": [0, 400], "energy_per": "day"}
    return {
        "start_time": START.isoformat(),
        "period_hours": HOURS,
        "demand_mw": random.integers(12, 50, PERIODS).tolist(),
        "shed_price": 2000,
        "fuels": {
            "Gas": {"price": price(8)} | sometimes(0.5, cap=int(random.integers(4000, 9000))),
            "Oil": {"price": price(13)},
        },
        "pollutants": {"CO2": {"price": price(20)}},
        "units": [
            *map(burner, "ABC", ["Gas", "Gas", "Oil"]),
            river,
            dear | {"min_energy_mwh": 10},
        ],
    }


def _top_mw(unit, begins):
    top_mw = unit["p_max_mw"]
    for outage in unit.get("outages", ()):
        has_begun = datetime.fromisoformat(outage["from"]) < begins + timedelta(hours=HOURS)
        if has_begun and begins < datetime.fromisoformat(outage.get("to", "2100-01-01")):
            top_mw = min(top_mw, outage.get("available_mw", 0))
    return top_mw


def least_cost(data):
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    cost = 0
    burnt = defaultdict(int)
    given = [0] * PERIODS
    carbon_prices = np.full(PERIODS, data["pollutants"]["CO2"]["price"])
    for unit in data["units"]:
        was_on = 0
        by_day = defaultdict(int, {START.day: unit.get("energy_before_mwh", 0)})
        for period in range(PERIODS):
            begins = START + timedelta(hours=HOURS * period)
            on = output = fuel = 0
            whole = {"from_mw": unit["p_min_mw"], "to_mw": unit["p_max_mw"], **unit}
            for piece in unit.get("cost_pieces", [whole]):
                is_in, mw = model.addBinary(), model.addVariable(0, _top_mw(unit, begins))
                model.addConstr(mw >= piece["from_mw"] * is_in)
                model.addConstr(mw <= piece["to_mw"] * is_in)
                no_load, rate = piece.get("fuel_use", (0, 0))
                fuel = fuel + HOURS * (no_load * is_in + rate * mw)
                on, output = on + is_in, output + mw
            model.addConstr(on <= 1)
            cost = cost + HOURS * unit.get("cost", (0, 0))[1] * output
            if "fuel" in unit:
                starts = model.addVariable(0, 1)
                model.addConstr(starts >= on - was_on)
                fuel = fuel + unit["start_fuel"] * starts
                price = np.full(PERIODS, data["fuels"][unit["fuel"]]["price"])[period]
                emitted = HOURS * (on + 0.5 * output) + 4 * starts
                cost = cost + float(price) * fuel + float(carbon_prices[period]) * emitted
                cost = cost + unit["start_cost"] * starts
                burnt[unit["fuel"]] = burnt[unit["fuel"]] + fuel
            was_on = on
            given[period] = given[period] + output
            by_day[begins.day] = by_day[begins.day] + HOURS * output
        for day, mwh in by_day.items():
            if "max_energy_mwh" in unit:
                model.addConstr(mwh <= unit["max_energy_mwh"])
            if "min_energy_mwh" in unit and day < 16:  # The run ends at 18:00 on the 16th.
                model.addConstr(mwh >= unit["min_energy_mwh"])
    for output, demand_mw in zip(given, data["demand_mw"], strict=True):
        shed = model.addVariable(0, demand_mw)
        model.addConstr(output + shed == demand_mw)
        cost = cost + HOURS * data["shed_price"] * shed
    if "cap" in data["fuels"]["Gas"]:
        model.addConstr(burnt["Gas"] <= data["fuels"]["Gas"]["cap"])
    model.minimize(cost)
    return model.getObjectiveValue()
