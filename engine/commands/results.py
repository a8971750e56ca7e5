"""A result as JSON, as a table to read, and as an exit code."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from engine.commands.console import DONE, INFEASIBLE, NOT_FOUND, number, print_table
from engine.model.case import Case
from engine.results.accounts import accounts
from engine.results.best import beaten_text
from engine.results.long_run.table import PEAK, PEAK_AT, lasts_over_a_week, totals_table
from engine.results.network.congestion import network_text, passed_over
from engine.results.overview import Overview, overview_of
from engine.results.readout import describe_price, unit_lines, unit_reason, verdict
from engine.results.relief import Relief, reliefs_for
from engine.results.reserve.figures import ReserveLine, plain_reserve_phrases, reserve_lines
from engine.results.result import Prices, Result
from engine.results.totals import price_unit
from engine.rules.audit import DEFAULT_TOLERANCE_MW, Audit
from engine.solvers.settings import SOLVER_LABELS
from engine.wording import count, decimals_in, exact_text, listing, money, mw, significant

MOST_STORES = 6
MEASURES_ACROSS = 6
MOST_OUTPUTS_PRINTED = 20_000
_ONLY_WHERE_GIVEN = ("hours", "line", "pollutant", "lost", "link", "island", "reserve", "fuel")


def exit_code(result: Result) -> int:
    return {"infeasible": INFEASIBLE, "not_found": NOT_FOUND}.get(result.status, DONE)


def result_json(result: Result) -> dict[str, Any]:
    """What `--json` prints. Keys for a network, stores and the like come only with those."""
    case = result.case
    audit = result.audit
    data = {
        "status": result.status,
        "cost": result.cost,
        "cost_unit": case.cost_unit,
        "start_time": case.start_time,
        "period_hours": case.period_hours,
        "units": [unit.name for unit in case.units],
        "outputs_mw": audit and result.by_period(audit.outputs_mw),
        "running": result.running,
        "start_cost": audit.start_cost if audit else None,
        "loss_mw": audit and result.by_period(audit.loss_mw),
        "reserve_mw": audit and result.by_period(audit.reserve_mw),
        "marginal_price": result.marginal_price,
        "marginal_price_down": _prices(result, "energy_down"),
        "reserve_price": _prices(result, "reserve"),
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "violations": _violations(audit) if audit else [],
        "reasons": list(result.reasons),
        "notes": list(result.notes),
        "left_out": list(case.left_out),
        "solver": result.solver,
        "seed": result.seed,
        "seconds": result.seconds,
        "seconds_to_best": result.seconds_to_best,
        **_network_json(result),
        **_energy_json(result),
    }
    if case.reserves:
        data["reserves"] = result.reserves
    if case.reserve_shortage_price is not None:
        data["reserve_short_mw"] = audit and result.by_period(audit.holdings[0].short_mw)
    if case.varies_by_period:
        data["accounts"] = [asdict(account) for account in accounts(result)]
    if result.windows is not None:
        data["windows"] = result.windows
    if result.whole_case:
        data["periods_asked"] = result.whole_case.periods
    if result.kept:
        data["kept"] = result_json(result.kept)
    if result.proof:
        data["proof"] = result_json(result.proof)
    return data


def _network_json(result: Result) -> dict[str, Any]:
    case = result.case
    data = {}
    if case.buses:
        data["flows_mw"] = result.flows_mw
        data["bus_prices"] = result.bus_prices
    if case.links:
        data["link_flows_mw"] = result.link_flows_mw
    if case.secure_against:
        data["outage_prices"] = result.by_period([_outages(case, one) for one in result.prices])
        data["outages_passed_over"] = passed_over(case)
    return data


def _energy_json(result: Result) -> dict[str, Any]:
    """Stores, load that is shed, emissions and fuel."""
    case = result.case
    audit = result.audit
    data = {}
    if any(unit.storage for unit in case.units):
        data["stored_mwh"] = result.stored_mwh
        data["stored_prices"] = result.stored_prices
    if case.shed_price is not None:
        data["shed_mw"] = result.shed_mw
        if case.buses:
            data["bus_shed_mw"] = audit and result.by_period(audit.facts.shed_mw)
    if case.pollutants:
        data["emissions"] = result.emissions
        data["cap_prices"] = audit and result.cap_prices
    if case.fuels:
        data["fuel_used"] = result.fuel_used
        data["fuel_costs"] = audit and {n: float(one.sum()) for n, one in audit.fuel_costs.items()}
    return data


def _prices(result: Result, name: str) -> Any:
    return result.audit and result.by_period([getattr(p, name) for p in result.prices_by_period])


def _violations(audit: Audit) -> list[dict[str, Any]]:
    found = []
    for violation in audit.violations:
        fields = asdict(violation) | {"period": violation.period + 1}
        found.append(
            {key: value for key, value in fields.items() if value or key not in _ONLY_WHERE_GIVEN}
        )
    return found


def _outages(case: Case, prices: Prices) -> list[dict[str, Any]]:
    return [
        {"line": case.lines[line].name, "lost": case.lines[lost].name, "price": price}
        for line, lost, price in prices.outages
    ]


def print_front(results: list[Result], name: str) -> None:
    if not results or results[0].audit is None:
        for result in results:
            print_result(result)
        return
    case = results[0].case
    measure = case.pollutant(name).measure
    rows = [
        [
            f"Cap {measure}",
            f"{name} {measure}",
            f"Cost {case.cost_unit}",
            f"Cap's price {price_unit(case, case.pollutant(name))}",
            "Status",
        ]
    ]
    for result in results:
        amounts = (
            result.case.pollutant(name).cap,
            result.audit.emissions[name] if result.audit else None,
        )
        rows.append([*("-" if one is None else significant(one, 7) for one in amounts)])
        price = number(result.cap_prices[name], decimals_in(case.money_scale))
        rows[-1] += [number(result.cost, 4), price, verdict(result)]
    print_table(rows, text_columns=(4,))


def _print_period(result: Result, audit: Audit, period: int) -> None:
    case = result.case
    if case.is_schedule:
        print(case.clock.title(period))
    rows = [["Unit", "Output MW", "Cost $/h", "Incremental $/MWh", "Reserve MW", "Held by"]]
    rows[0] = list(map(case.in_currency, rows[0]))
    lines = unit_lines(audit, period, result.prices_in(period))
    rows += [
        [line.name, number(line.output_mw, 3), number(line.cost_per_h),
         number(line.incremental_cost, decimals_in(case.money_scale, 3)),
         number(line.reserve_mw), line.held_by]
        for line in lines
    ]  # fmt: skip
    print_table(rows, text_columns=(0, 5))
    if rules := reserve_lines(audit, period, result.prices_in(period)):
        _print_reserves(case, rules)
    system = [f"Demand {mw(case.demands_mw[period])}", f"loss {mw(audit.loss_mw[period])}"]
    print(*system, *plain_reserve_phrases(audit, period), sep=", ")
    if result.prices:
        price = describe_price(result.prices[period], case.currency, case.money_scale)
        print(f"Marginal price: {price}")
    for index in list(case.stores)[:MOST_STORES]:
        print(unit_reason(result, lines[index], period, index))
    if audit.shed_mw[period] > DEFAULT_TOLERANCE_MW:
        print(f"Load shed: {mw(audit.shed_mw[period])}")
    print(*network_text(result, period), "", sep="\n")


def _print_reserves(case: Case, lines: list[ReserveLine]) -> None:
    price = case.in_currency("Price $/MWh")
    rows = [["Reserve rule", "Kind", "Required MW", "Held MW", "Short MW", price, "Largest loss"]]
    for line in lines:
        figures = map(number, (line.required_mw, line.held_mw, line.short_mw))
        price = number(line.price, decimals_in(case.money_scale, 3))
        rows.append([line.label, line.rule.kind, *figures, price, line.largest_unit or ""])
    if not any(line.largest_unit for line in lines):
        rows = [row[:-1] for row in rows]
    print_table(rows, text_columns=(0, 1, 6))


def print_result(result: Result) -> None:
    """The dispatch, the verdict, and what to try next."""
    case = result.case
    if case.name:
        print(case.name, end="\n\n")
    if result.beaten is not None:
        print(beaten_text(result), end="\n\n")
    done = result.kept or result
    whole = result.whole_case or case
    if done.audit is not None and lasts_over_a_week(whole.clock, whole.periods):
        _print_calendar(done.audit)
    if result.audit is not None:
        _print_dispatch(result, result.audit)
    print(f"Status: {verdict(result)}", *result.reasons, *result.notes, *case.left_out, sep="\n")
    if result.solver in SOLVER_LABELS:
        seed = "" if result.seed is None else f", seed {result.seed}"
        step = " with its exact step" if result.is_proven_by_exact_step else ""
        step += f", in {count(result.windows, 'window')}" if result.windows else ""
        print(f"Solver: {SOLVER_LABELS[result.solver]}{step}{seed}, {result.seconds:.2f} s")
    if result.beaten is not None:
        _print_search(result.beaten)
    _print_advice(result)


def _print_search(search: Result) -> None:
    found = "none found" if search.cost is None else money(search.cost, search.case.cost_unit)
    solver = SOLVER_LABELS[search.solver]
    print(f"Search: {solver}, seed {search.seed}, {search.seconds:.2f} s, {found}")


def _print_calendar(audit: Audit) -> None:
    """In as many parts as keep it within a terminal's width."""
    table = totals_table(audit)
    for first in range(0, len(table.measures), MEASURES_ACROSS):
        columns = [[table.per.title(), "", *table.titles]]
        for one in table.measures[first : first + MEASURES_ACROSS]:
            columns.append([one.name, one.unit, *(number(n, one.decimals) for n in one.values)])
            if one.name == PEAK:
                columns.append(
                    [PEAK_AT, "", *map(audit.facts.case.clock.short, table.peak_periods)]
                )
        print_table(list(zip(*columns, strict=True)))
        print()


def _print_dispatch(result: Result, audit: Audit) -> None:
    case = result.case
    if audit.outputs_mw.size > MOST_OUTPUTS_PRINTED:
        print(f"For all {audit.outputs_mw.size:,} outputs, add --csv FILE or --json.\n")
    else:
        for period in range(case.periods):
            _print_period(result, audit, period)
    overview = overview_of(result)
    _print_overview(overview)
    print(f"Cost: {money(audit.cost, case.cost_unit)}")
    if case.pinned:
        print(f"Pinned: {listing(case.pinned, 20)}")
    for text in overview.warnings:
        print(text)
    for violation in audit.violations:
        print(audit.describe(violation))


def _print_overview(overview: Overview) -> None:
    """Its warnings are left to stand beside the status."""
    if overview.figures:
        print("Totals of the run")
        print_table([(one.label, one.text) for one in overview.figures])
        print()
    for table in overview.tables:
        print_table([table.headings, *table.rows])
        print(f"{table.note}\n" if table.note else "")
    if overview.notes:
        print(*overview.notes, "", sep="\n")


def _print_advice(result: Result) -> None:
    case = result.case
    if (
        result.status == "not_found"
        and result.solver != "exact"
        and result.proof is None
        and not case.must_roll
    ):
        print("Add --prove, and the exact solver will look for a dispatch, or for the cause.")
    if result.status != "not_found":
        for step, relief in enumerate(reliefs_for(result)):
            print(_relief_advice(relief, is_first=not step))


def _relief_advice(relief: Relief, *, is_first: bool) -> str:
    prices = {"--shortage-price": relief.shortage_price, "--shed-price": relief.shed_price}
    flags = " ".join(f"{flag} {exact_text(one)}" for flag, one in prices.items() if one is not None)
    if relief.shed_price is None:
        return f"To release reserve before any load is shed, add {flags}."
    if relief.shortage_price is None:
        return f"To let load go unserved, add {flags}."
    if is_first:
        return f"To release reserve, and then let load go unserved, add {flags}."
    return f"Only if that is not enough, let load go unserved too: add {flags}."
