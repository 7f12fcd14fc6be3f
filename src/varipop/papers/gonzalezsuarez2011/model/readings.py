"""The rivals to our reading, as changes to the parameters."""

from typing import Any

OURS, BIRTH_SD = "As configured", "birth_spread sd"
# Where the equations had to be inferred.
_FORMS = {
    "intake_mass": "total",
    "density_form": "inverse",
    "activity_cost": False,
    "litter_share": "one_minus_omega",
}
EQUATIONS: dict[str, dict[str, Any]] = {
    f"{name} {str(value).lower()}": {name: value} for name, value in _FORMS.items()
}
