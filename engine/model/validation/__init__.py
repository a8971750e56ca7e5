"""From the plain data of a case file to a `Case`, with every problem reported at once."""

from engine.model.validation.whole_case import FORMAT_VERSION, case_from_dict, validate

__all__ = ["FORMAT_VERSION", "case_from_dict", "validate"]
