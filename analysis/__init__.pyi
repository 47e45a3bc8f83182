from .mtbf import MtbfBounds as MtbfBounds
from .mtbf import chi_square_bounds as chi_square_bounds
from .mtbf import exact_bounds as exact_bounds
from .mtbf import mtbf_estimate as mtbf_estimate
from .plans import Plan as Plan
from .plans import named_plan as named_plan
from .plans import outcome as outcome
from .plans import true_risks as true_risks
