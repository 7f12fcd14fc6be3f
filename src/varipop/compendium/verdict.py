"""What we found for a printed result, and the one function that judges it."""

import inspect
import math
import traceback
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal, InvalidOperation
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # the Snakefile imports this module, and must not wait for NumPy
    from varipop.compendium.estimate import Outcome

TESTED = ("agrees", "close", "inconclusive", "differs")
CAUSES = ("misprint", "unstated", "sampling", "unknown")
# Why a row may be no evidence, besides its having been used to choose a reading.
NO_FINDING = ("identity", "assumption")  # it could not have come out otherwise
EXCLUSIONS = ("derived", "arithmetic", *NO_FINDING)
# Whose model a conclusion's verdict is about.
MODELS = ("authors", "repaired", "stand-in")


def _yielding_function() -> str:
    """Name the function among a paper's claims that is about to yield a finding."""
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        module, code = frame.f_globals.get("__name__", ""), frame.f_code
        if ".claims" in module and code.co_flags & inspect.CO_GENERATOR:
            return f"{module}.{code.co_qualname.partition('.')[0]}"
    return ""


@dataclass(frozen=True)
class Finding:
    id: str
    _: KW_ONLY
    note: str = ""  # always shown
    cause: str = ""  # one of CAUSES, should it differ or be only close
    evidence: str = ""  # what was tried and what that showed; shown with the cause
    misprint: bool = False  # we suspect the printed value; the note gives the evidence
    code: str = field(default_factory=_yielding_function, compare=False)  # the site links to it

    def __post_init__(self) -> None:
        if self.cause not in ("", *CAUSES):
            raise ValueError(
                f"{self.id}: the cause is one of {', '.join(CAUSES)}. Give other text as evidence"
            )


@dataclass(frozen=True)
class Number(Finding):
    value: float  # NaN where no value could be computed
    se: float = 0.0
    printed_se: float = 0.0  # the paper's own sampling error, where its replicates are known
    growth_rate: bool = False  # compare as lambda - 1


@dataclass(frozen=True)
class Statement(Finding):
    holds: "Outcome"  # from the rules of `standard`
    criterion: str  # the predicate, with its thresholds
    reproduced: str  # our numbers


@dataclass(frozen=True)
class Untestable(Finding):
    """Needs data or text that we lack, which the note names."""


class Judgement(NamedTuple):
    verdict: str
    criterion: str


def judge(printed: str, finding: Finding) -> Judgement:
    """Give the verdict on `finding`, against the result as it was `printed`."""
    if isinstance(finding, Statement):
        return Judgement(finding.holds.verdict, finding.criterion)
    if not isinstance(finding, Number):
        return Judgement("untestable", "")

    target, unit = _read(printed, finding.id)
    size = abs(target - 1 if finding.growth_rate else target)
    if not math.isfinite(finding.value):
        return Judgement("differs", "we have no finite value")
    if not math.isfinite(finding.se + finding.printed_se):
        # Too few replicates to estimate the error: noise of unknown size earns no credit.
        return Judgement("inconclusive", "the standard error could not be estimated")
    noise = 3 * math.hypot(finding.se, finding.printed_se)
    allowed = unit / 2 + noise
    near = max(0.1 * size, 1.5 * unit)
    gap = abs(finding.value - target) - 1e-9 * unit  # binary rounding must not decide a tie

    if gap <= allowed:
        verdict = "inconclusive" if noise > max(size / 4, unit) else "agrees"
    elif gap <= near:
        verdict = "close"
    else:  # just beyond the limit, another seed could bring it within
        verdict = "inconclusive" if gap <= allowed + 3 * finding.se else "differs"
    criterion = f"agrees within {allowed:.3g}"
    return Judgement(verdict, criterion + (f"; close within {near:.3g}" if near > allowed else ""))


def counted(row: Mapping[str, str]) -> str:
    """Return "yes" if a row is independent evidence, or else why it is not.

    A miss always counts: tuning can explain away a match, but not a failure to match. The row may
    be of a paper's printed values, which have `excluded`, or of a ledger of any release.
    """
    if row["verdict"] == "untestable":
        return "untestable"
    if row["verdict"] == "differs":
        return "yes"
    reason = row.get("counted") or row.get("excluded") or "yes"
    if row["used_to_choose"] == "yes" and reason not in NO_FINDING:
        return "used to choose"
    return reason


def last_digit(printed: str) -> float:
    """Return the unit of a printed number's last digit."""
    return 10.0 ** int(Decimal(printed).as_tuple().exponent)


def _read(printed: str, claim: str) -> tuple[float, float]:
    """Return a printed number and the unit of its last digit."""
    try:
        return float(Decimal(printed)), last_digit(printed)
    except (InvalidOperation, ValueError):
        raise ValueError(f"{claim}: the printed value {printed!r} is not one number") from None
