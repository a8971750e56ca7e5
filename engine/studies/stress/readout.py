"""A stress test in words, and as a table."""

from __future__ import annotations

from engine.model.case import Case
from engine.studies.spans import when_text
from engine.studies.stress.findings import Finding, Scenario, StressTest
from engine.wording import count, listing, mw, mwh

TABLE_HEADER = (
    "scenario",
    "period",
    "time",
    "verdict",
    "unserved_mw",
    "surplus_mw",
    "reserve_short_mw",
    "reserves_short",
    "placement",
)


def severity(finding: Finding) -> tuple[float, bool, float]:
    """A key by which any load lost is worse than any reserve that is short."""
    return finding.imbalance_mw, not finding.has_dispatch, finding.reserve_short_mw


def worst_period(scenario: Scenario) -> int:
    """Of those that are equally bad, the first."""
    return max(scenario.findings, key=lambda period: severity(scenario.findings[period]))


def worst_first(test: StressTest) -> list[Scenario]:
    """The plan and the forecast errors keep their order. The trips follow, the worst first."""
    trips = [one for one in test.scenarios if one.is_trip]
    trips.sort(key=_worst_severity, reverse=True)
    return [one for one in test.scenarios if not one.is_trip] + trips


def lead_text(test: StressTest) -> str:
    """The worst that was found, and how many scenarios fail."""
    tried = test.scenarios[1:]
    stopped = "" if test.is_complete else "Stopped before all was tried. "
    if not tried:
        return stopped.strip() or "There is no scenario to try. Set an amount, or tick Trips."
    span = f"from {test.case.clock.name(test.first_period)} on" if test.first_period else ""
    worst = max(tried, key=_worst_severity)
    period = worst_period(worst)
    if worst.findings[period].holds:
        if stopped:
            return f"{stopped}Nothing had failed so far."
        return f"The plan holds {span or 'throughout'}, in {count(len(tried), 'scenario')}."
    text = f"{stopped}{finding_text(test.case, worst, period)} {_tally_text(tried)}"
    return f"{text} The plan was tried {span}." if span else text


def finding_text(case: Case, scenario: Scenario, period: int) -> str:
    """Such as `If G1 trips at 18:00, 4 MW of load cannot be served.`"""
    finding = scenario.findings[period]
    when = when_text(case, period)
    if scenario.is_trip:
        text = f"{scenario.condition} {when}, {_outcome_text(finding, 'the others pick it up')}"
    elif finding.may_move:
        text = (
            f"{scenario.condition}, {_totals_text(case, scenario)} in all. In one possible "
            f"placement, {_outcome_text(finding, '')} {when}"
        )
    else:
        text = f"{scenario.condition}, {_outcome_text(finding, 'load and reserve are met')} {when}"
        lost_mwh = case.period_hours * sum(one.unserved_mw for one in scenario.findings.values())
        if finding.unserved_mw and lost_mwh > case.period_hours * finding.unserved_mw:
            text += f" ({mwh(lost_mwh, 1)} unserved in all)"
    is_open = finding.has_dispatch and not finding.holds and not finding.is_proven
    return f"{text}, in the best dispatch found." if is_open else f"{text}."


def verdict(finding: Finding) -> str:
    """In a word or two. A failure that is not proven reads `none found`."""
    if finding.holds:
        return "holds"
    if not finding.is_proven:
        return "none found"
    if finding.imbalance_mw:
        return "load lost" if finding.unserved_mw else "surplus"
    return "reserve short"


def stress_rows(test: StressTest) -> list[list[object]]:
    """A header, and then a row for each scenario and period that was tried."""
    rows: list[list[object]] = [list(TABLE_HEADER)]
    for scenario in worst_first(test):
        for period, one in scenario.findings.items():
            figures_mw = (
                round(one.unserved_mw, 3),
                round(one.surplus_mw, 3),
                None if scenario.is_trip else round(one.reserve_short_mw, 3),
            )
            rows.append(
                [
                    scenario.title,
                    period + 1,
                    test.case.clock.iso(period),
                    verdict(one),
                    *(figures_mw if one.has_dispatch else [None] * len(figures_mw)),
                    "; ".join(title for title, _ in one.shortages_mw),
                    "one possible" if one.may_move else "",
                ]
            )
    return rows


def _worst_severity(scenario: Scenario) -> tuple[float, bool, float]:
    return max(map(severity, scenario.findings.values()))


def _outcome_text(finding: Finding, if_it_holds: str) -> str:
    if not finding.has_dispatch:
        return "no dispatch was found"
    faults = []
    if finding.unserved_mw:
        faults.append(f"{mw(finding.unserved_mw, 1)} of load cannot be served")
    if finding.surplus_mw:
        faults.append(f"{mw(finding.surplus_mw, 1)} cannot be absorbed")
    for title, short_mw in finding.shortages_mw:
        faults.append(f"{title[0].lower()}{title[1:]} is {mw(short_mw, 1)} short")
    return listing(faults) or if_it_holds


def _totals_text(case: Case, scenario: Scenario) -> str:
    findings = scenario.findings.values()
    totals_mw = {
        "{} of load cannot be served": sum(one.unserved_mw for one in findings),
        "{} cannot be absorbed": sum(one.surplus_mw for one in findings),
    }
    if not any(totals_mw.values()):  # Otherwise it depends on where the load is lost.
        totals_mw["reserve is {} short"] = sum(one.reserve_short_mw for one in findings)
    hours = case.period_hours
    return listing([text.format(mwh(one * hours, 1)) for text, one in totals_mw.items() if one])


def _tally_text(scenarios: tuple[Scenario, ...]) -> str:
    worst = [verdict(one.findings[worst_period(one)]) for one in scenarios]
    phrases = {
        "load lost": "load is lost in {}",
        "surplus": "output cannot be absorbed in {}",
        "reserve short": "only reserve is short in {}",
        "none found": "no dispatch that holds was found in {}",
        "holds": "the plan holds in {}",
    }
    parts = [text.format(worst.count(key)) for key, text in phrases.items() if key in worst]
    return f"Of {count(len(scenarios), 'scenario')}, {listing(parts)}."
