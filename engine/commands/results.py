"""A result as JSON, as a table to read, and as an exit code."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from engine.commands.console import DONE, INFEASIBLE, NOT_FOUND, number, print_table
from engine.model.wording import listing, money, mw
from engine.results.accounts import accounts, totals_text
from engine.results.congestion import full_lines_text
from engine.results.readout import describe_price, unit_lines, verdict
from engine.results.result import Result
from engine.solvers.settings import SOLVER_LABELS


def exit_code(result: Result) -> int:
    return {"infeasible": INFEASIBLE, "not_found": NOT_FOUND}.get(result.status, DONE)


def result_json(result: Result) -> dict[str, Any]:
    case, audit = result.case, result.audit

    def by_period(values: list[Any] | None) -> Any:
        return values if case.is_schedule or values is None else values[0]

    def prices(name: str) -> Any:
        if audit is None:
            return None
        return by_period([getattr(one, name) for one in result.prices] or [None] * case.periods)

    data = {
        "status": result.status,
        "cost": result.cost,
        "cost_unit": case.cost_unit,
        "units": [unit.name for unit in case.units],
        "outputs_mw": by_period(audit.outputs_mw.tolist() if audit else None),
        "running": by_period(audit.running.tolist() if audit else None),
        "start_cost": audit.start_cost if audit else None,
        "loss_mw": by_period(audit.loss_mw.tolist() if audit else None),
        "reserve_mw": by_period(audit.reserve_mw.tolist() if audit else None),
        "marginal_price": prices("energy_up"),
        "marginal_price_down": prices("energy_down"),
        "reserve_price": prices("reserve"),
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "violations": [
            {
                key: value
                for key, value in asdict(violation).items()
                if key not in ("hours", "line") or value
            }
            | {"period": violation.period + 1}
            for violation in (audit.violations if audit else ())
        ],
        "reasons": list(result.reasons),
        "notes": list(result.notes),
        "left_out": list(case.left_out),
        "solver": result.solver,
        "seed": result.seed,
        "seconds": result.seconds,
        "seconds_to_best": result.seconds_to_best,
    }
    if case.buses:
        data["flows_mw"] = by_period(audit.facts.flows_mw.tolist() if audit else None)
        data["bus_prices"] = by_period([list(one.buses) or None for one in result.prices] or None)
    if case.is_timetabled:
        data["accounts"] = [asdict(account) for account in accounts(result)]
    return data | {"proof": result_json(result.proof)} if result.proof else data


def print_result(result: Result) -> None:
    case, audit = result.case, result.audit
    if case.name:
        print(case.name, end="\n\n")
    if audit is not None:
        for period in range(case.periods):
            if case.is_schedule:
                print(case.clock.title(period))
            rows = [["Unit", "Output MW", "Cost $/h", "Incremental $/MWh", "Reserve MW", "Held by"]]
            rows[0] = list(map(case.in_currency, rows[0]))
            rows += [
                [line.name, number(line.output_mw, 3), number(line.cost_per_h),
                 number(line.incremental_cost, 3), number(line.reserve_mw), line.held_by]
                for line in unit_lines(audit, period, result.prices_in(period))
            ]  # fmt: skip
            print_table(rows, text_columns=(0, 5))
            print(
                f"Demand {mw(case.demands_mw[period])}, loss {mw(audit.loss_mw[period])}, "
                f"reserve {mw(audit.reserve_mw[period])} of {mw(case.reserves_mw[period])} required"
            )
            if result.prices:
                print(f"Marginal price: {describe_price(result.prices[period], case.currency)}")
            print(*full_lines_text(result, period), "", sep="\n")
        print(f"Cost: {money(audit.cost, case.cost_unit)}")
        if case.pinned:
            print(f"Pinned: {listing(case.pinned, 20)}")
        for text in totals_text(result):
            print(text)
        for violation in audit.violations:
            print(audit.describe(violation))
    print(f"Status: {verdict(result)}", *result.reasons, *result.notes, *case.left_out, sep="\n")
    if result.solver in SOLVER_LABELS:
        seed = "" if result.seed is None else f", seed {result.seed}"
        step = " with its exact step" if result.is_proven_by_exact_step else ""
        print(f"Solver: {SOLVER_LABELS[result.solver]}{step}{seed}, {result.seconds:.2f} s")
    if result.status == "not_found" and result.solver != "exact" and result.proof is None:
        print("Add --prove, and the exact solver will look for a dispatch, or for the cause.")
    if result.cheaper and result.cheaper.cost is not None:
        cost = money(result.cheaper.cost, case.cost_unit)
        print(f"The exact solver found {cost} ({verdict(result.cheaper)}): use --solver exact.")
