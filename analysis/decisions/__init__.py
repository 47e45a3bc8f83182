"""The rules that turn unit time and counted failures into a verdict. All times are test hours."""

from analysis.decisions.evidence import Counted, Decision, Evidence, UnitTime, Verdict, short_units
from analysis.decisions.pooled import MeasureRule, MtbfRule
from analysis.decisions.unit_by_unit import (
    AssuranceRule,
    DurabilityRule,
    FirstFailureRule,
    SurvivalRule,
)

Rule = MtbfRule | MeasureRule | SurvivalRule | FirstFailureRule | AssuranceRule | DurabilityRule

__all__ = [
    "AssuranceRule",
    "Counted",
    "Decision",
    "DurabilityRule",
    "Evidence",
    "FirstFailureRule",
    "MeasureRule",
    "MtbfRule",
    "Rule",
    "SurvivalRule",
    "UnitTime",
    "Verdict",
    "short_units",
]
