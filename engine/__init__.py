"""Economic dispatch with prohibited zones and spinning reserve.

The names here are the public interface, and stay as they are. Everything else is internal.
"""

from engine.errors import InputError
from engine.files.importing import load_case
from engine.files.reports.report import save_report
from engine.files.systems.saving import save_case
from engine.model.case import Case
from engine.model.validation import case_from_dict
from engine.planning.carrying import after
from engine.planning.cutting import cut
from engine.results.result import Result
from engine.results.solving import check
from engine.rolling.solving import prove, solve
from engine.schema.plain_data import case_to_dict
from engine.solvers.settings import Settings

__version__ = "1.1.0"
__all__ = [
    "Case",
    "InputError",
    "Result",
    "Settings",
    "after",
    "case_from_dict",
    "case_to_dict",
    "check",
    "cut",
    "load_case",
    "prove",
    "save_case",
    "save_report",
    "solve",
]
