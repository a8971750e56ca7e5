"""Economic dispatch with prohibited zones and spinning reserve.

The names here are the public interface, and stay as they are. Everything else is internal.
"""

from engine.case import Case
from engine.errors import InputError
from engine.files.case_file import case_to_dict
from engine.files.exporting import save_case
from engine.files.importing import load_case
from engine.files.report import save_report
from engine.result import Result
from engine.settings import Settings
from engine.solvers import check, prove, solve
from engine.validation import case_from_dict

__version__ = "1.0.0"
__all__ = [
    "Case",
    "InputError",
    "Result",
    "Settings",
    "case_from_dict",
    "case_to_dict",
    "check",
    "load_case",
    "prove",
    "save_case",
    "save_report",
    "solve",
]
