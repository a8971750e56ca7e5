"""Solvers see only units: those on line, then shedding at each place, and then the links."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from engine.model.case import Case
from engine.model.energy.shedding import shed_places, sheddable_mw, with_shedding_as_units
from engine.model.network.links import with_links_as_units
from engine.model.ranges import Floats
from engine.rules.audit import Audit
from engine.solvers.formulation.model import Schedule
from engine.solvers.outcome import Frame


def with_stand_ins(case: Case) -> Case:
    return with_links_as_units(with_shedding_as_units(case))


def schedule_with_stand_ins(audit: Audit, units: list[int] | slice) -> Schedule:
    """Some of a dispatch's units, and then the stand-ins."""
    case, facts = audit.facts.case, audit.facts
    places, flows_mw = shed_places(case), facts.link_flows_mw
    may_shed, may_flow = sheddable_mw(case)[:, places] > 0, np.ones(flows_mw.shape, bool)
    return Schedule(
        np.hstack([audit.outputs_mw[:, units], facts.shed_mw[:, places], flows_mw]),
        np.hstack([audit.running[:, units], may_shed, may_flow]),
    )


def of_own_units(case: Case, values: Any) -> Any:
    """A solver's values, with a column for each of the case's units."""
    online = case.online
    if values is None or len(online) == len(case.units) == values.shape[1]:
        return values
    everyone = np.zeros((len(values), len(case.units)), values.dtype)
    everyone[:, online] = values[:, : len(online)]
    return everyone


def shed_in(case: Case, outputs_mw: Floats | None) -> Floats | None:
    if case.shed_price is None or outputs_mw is None:
        return None
    shed_mw, end = np.zeros_like(sheddable_mw(case)), outputs_mw.shape[1] - len(case.links)
    shed_mw[:, shed_places(case)] = outputs_mw[:, len(case.online) : end]
    return shed_mw


def link_flows_in(case: Case, outputs_mw: Floats | None) -> Floats | None:
    return outputs_mw[:, -len(case.links) :] if case.links and outputs_mw is not None else None


def own_frame(case: Case, frame: Frame) -> Frame:
    keys = ("outputs_mw", "running", "antibodies_mw")
    return replace(
        frame,
        **{key: of_own_units(case, getattr(frame, key)) for key in keys},
        shed_mw=shed_in(case, frame.outputs_mw),
        link_flows_mw=link_flows_in(case, frame.outputs_mw),
    )
