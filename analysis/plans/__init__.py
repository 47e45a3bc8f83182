"""Test plans: their tables, their exact risks and their sample sizes. Quick to import."""

from analysis.plans.durability import DurabilityFactors, durability_factors, durability_life
from analysis.plans.risks import Outcome, Risks, operating_characteristic, outcome, true_risks
from analysis.plans.samples import (
    assurance_probability,
    lot_sample,
    success_run_units,
    weibull_test_multiple,
)
from analysis.plans.table import PLAN_NAMES, Plan, named_plan

__all__ = [
    "PLAN_NAMES",
    "DurabilityFactors",
    "Outcome",
    "Plan",
    "Risks",
    "assurance_probability",
    "durability_factors",
    "durability_life",
    "lot_sample",
    "named_plan",
    "operating_characteristic",
    "outcome",
    "success_run_units",
    "true_risks",
    "weibull_test_multiple",
]
