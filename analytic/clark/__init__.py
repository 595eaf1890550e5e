"""Clark 1978: the Material Flow and Optimal Ao models, with multi-indenture VARI-METRIC."""

from analytic.clark.failed_units import MaterialFlow, material_flow
from analytic.clark.model import IndentureProjection

__all__ = ["IndentureProjection", "MaterialFlow", "material_flow"]
