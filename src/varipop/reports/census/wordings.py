"""How the checks of a census are put into words."""

from varipop.inference.census.checks import ENOUGH_IN_A_STAGE, ENOUGH_STEPS
from varipop.inference.census.estimation import ENOUGH_FATES
from varipop.inference.population import ENOUGH_YEARS
from varipop.reports.report import Wording

_CORRELATION = "The correlation is {correlation:.2f} ({p:p})."
_FEW_STEPS = "That needs six or more {step}s that differ."
STAGE_CHECKS = {
    "births_recorded": Wording(
        warning="No births are recorded for {lacking}, so they were taken as 0."
    ),
    "enough_in_each_stage": Wording(
        warning=f"Fewer than {ENOUGH_IN_A_STAGE} fates are known for {{lacking}}, too few for the "
        "intervals to be trusted. Classes can be merged with {cure}."
    ),
}
CAPTURE_CHECKS = {
    "enough_for_each_rate": Wording(
        warning="{recaptures} recaptures are too few to trust {rates} rates, or their intervals."
    ),
    "no_transients": Wording(
        "The newly marked are seen again as often as the rest",
        "The newly marked are not seen again as often as the rest",
        "Test 3.SR gives z = {z:.1f} ({p:p}).",
        "Above 0, that points to animals passing through, or to lower survival when young. "
        "Survival is then too low for residents, and the intervals too narrow.",
        warning="The newly marked differ from the rest in being seen again, which the model leaves "
        "out. Its intervals may be too narrow.",
    ),
    "no_trap_response": Wording(
        "Being found once has no clear effect on being found next",
        "Being found once changes the chance of being found next",
        "Test 2.CT gives z = {z:.1f} ({p:p}).",
        "Above 0, some are easier to find than others, or stay hidden for years. Survival and the "
        "number alive are then too low.",
        "That needs more recaptures, and detection that does not depend on the state.",
        warning="Some individuals are found more readily than others, which the model leaves out. "
        "Its intervals may be too narrow.",
    ),
}
CHECKS = CAPTURE_CHECKS | {
    "everyone_found": Wording(
        warning="{missed:.0%} of those known to have survived were missed at the next census. "
        "Detection was not modelled{undetected}, so survival and the number of recruits for each "
        "parent may be biased, and λ with them."
    ),
    "enough_recaptures": Wording(
        warning="With {recaptures} recaptures and a detection of {detection:2}, the intervals may "
        "cover the truth less than 92% of the time."
    ),
    "newcomers_explained": Wording(
        "Missed recruits explain those first found when older",
        "More are first found when older than missed recruits explain",
        "The surplus is {excess:.0%} of the recruits, by reproductive value.",
        warning="More are first found when older than missed recruits explain. They were left out. "
        "If they are not immigrants, the unmarked are harder to find than the marked, and λ is "
        "too low.",
    ),
    "some_die": Wording(
        warning="Nobody dies in {fates} fates. If the dead have a code, name it with `dead`; if "
        "they were left out of the file, survival and λ are too high.",
        undermines="nobody dies in these records",
    ),
    "no_deciding_value": Wording(
        warning="One value decides the fit: the {value:6} in {row}. Without it, λ is {without:4}. "
        "Correct it or, if it is a size that stands for missing, name it with `unseen`.",
        undermines="the {value:6} in {row} decides it",
    ),
    "matches_head_count": Wording(
        "The rates explain the growth of the head count",
        "The rates do not explain the growth of the head count",
        "λ is {fitted}, and the numbers were multiplied by {head_count} a {step}.",
        "Deaths or recruits may be misread, or the search changed between censuses.",
        "That needs two censuses in a row, with the recruits among them.",
    ),
    "stages_outlived": Wording(
        warning="Nobody outlives {final}. That is right if breeding is fatal; if it is a code for "
        "dead, name it with `dead`."
    ),
    "bounds_hold_the_data": Wording(
        warning="{outside:.0%} of the sizes lie outside `bounds`, which are in the file's own "
        "units.",
        undermines="the bounds leave out {outside:.0%} of the sizes",
    ),
    "growth_variance_even": Wording(
        "Growth is as variable at every size",
        "Growth is more variable at some sizes",
        "Its SD is {sd_small} in the smaller half and {sd_large} in the larger ({p:p}).",
    ),
    "growth_normal": Wording(
        "Growth is normally distributed about its line",
        "Growth is not normally distributed",
        "The residuals have skewness {skewness:.2f} and excess kurtosis {kurtosis:.2f} ({p:p}).",
    ),
    "few_evicted": Wording(
        "Hardly anyone outgrows the bounds",
        "Too many outgrow the bounds",
        "Each {step} {evicted:.2%} would leave them, and are kept inside.",
    ),
    "fine_mesh": Wording(
        "The mesh is fine enough",
        "The mesh is too coarse",
        "Doubling the classes (`mesh`) changes λ by {lambda_change:.3%} and σd² by "
        "{variance_change:.1%}.",
    ),
    "no_lasting_differences": Wording(
        "{kind} is all that sets individuals apart",
        "Individuals differ by more than {kind}",
        "How well an individual does for its class in one {step} has correlation {correlation:.2f} "
        "with how well it does in the next ({p:p}).",
        "The model leaves out such lasting differences, or errors of measurement. To fit them, "
        "give `quality=True`.",
        "Too few individuals were followed through two {step}s to tell.",
    ),
    "enough_data": Wording(
        warning="Because the study is small (fates: {fates}; complete {step}s: {steps}), its 95% "
        "intervals may cover the truth less than 92% of the time. That can happen below "
        f"{ENOUGH_FATES} fates or {ENOUGH_STEPS} {{step}}s."
    ),
    "enough_years": Wording(
        "There are enough years to stand for the future",
        "Too few years",
        "The number of {step}s with both fates and births is {years}. Fewer than "
        f"{ENOUGH_YEARS} often miss the rare bad years that decide extinction.",
    ),
    "no_trend": Wording(
        "Growth shows no clear trend in time",
        "Growth has a trend in time",
        _CORRELATION,
        untested=_FEW_STEPS,
    ),
    "no_density_dependence": Wording(
        "Growth shows no clear link to numbers",
        "Growth depends on numbers",
        _CORRELATION,
        untested=_FEW_STEPS,
    ),
    "years_keep_rates": Wording(
        "The simulated years keep the fitted rates",
        "The simulated years stray from the fitted rates",
        "Mean survival and fecundity are within {change:.0%} of them. The check allows 10%.",
        warning="Some years are too extreme for the pooled rates, as when many recruits follow few "
        "parents. The environmental variance, stochastic growth and risk are then rough.",
    ),
}
