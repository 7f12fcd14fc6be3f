"""Say how wrong a size matrix would be, and whether size alone explains the cohort's variation."""

from varipop._core.options.cohort import Study
from varipop._core.words import count, listed, number, percent, span
from varipop.inference.cohort import GrowthFit, ModelComparison, Variation
from varipop.inference.cohort.comparison import FINE, TOLERANCE, survival_curve, survival_points
from varipop.models.errors import UndeterminedError
from varipop.readers.cells.times import Times
from varipop.reports.report import Report


def add_matrix_section(
    report: Report, fit: GrowthFit, result: ModelComparison | UndeterminedError, options: Study
) -> None:
    is_stated, sizes, classes = bool(options.chances), fit.measurements.size, options.classes
    curve, described = survival_curve(sizes, options), _survival_words(fit, options)
    report.value(
        "survival", {"sizes": curve.sizes, "chances": curve.chances, "assumed": not is_stated}
    )
    report.assume(
        f"Survival per step is {'given as' if is_stated else 'assumed to be'} {described}. It was "
        "not estimated, and drop-outs were not taken for deaths."
    )
    report.value("horizon", horizon := options.horizon or min(fit.fitted_steps, 1_000))
    if isinstance(result, UndeterminedError):
        why = f"The error of a size matrix cannot be given: {result}. Try a shorter `horizon`."
        report.undetermined(why, "matrix_error", "models", "recommended_model")
        return

    errors = result.errors.iloc[:, 0]
    error, worst = errors.iloc[-1], errors.abs().max()
    rank = list(result.errors).index(result.recommended)
    label = "Error of a size matrix, in survivors"
    report.value("matrix_error", error, result.interval, label=label, write=_signed)
    report.value("models", result.models)
    report.describe(
        f"The fitted model was simulated for {count(horizon, 'step')}, with a survival curve that "
        f"was {'stated' if is_stated else 'assumed'}, and compared with size matrices fitted to "
        "its lives."
    )
    report.value("recommended_model", result.recommended)
    report.assume(
        f"The projection runs for {count(horizon, 'step')}"
        f"{'' if options.horizon else ', as long as the data'}, from the sizes and growth of "
        f"{count(result.founders, 'individual')} at their second census, with no density "
        "dependence."
    )
    if horizon > fit.fitted_steps:
        report.note(
            "horizon_past_data",
            f"The horizon goes past the {fit.fitted_steps} steps that were fitted. Later steps "
            "are taken to be average ones.",
        )
    # Errors of either sign can cancel at one horizon, so a model must hold all the way there.
    cancels = abs(error) <= TOLERANCE < worst
    midway = f"On the way it would be out by {percent(worst)}. " if cancels else ""
    advice = _advice(result, rank, classes)
    if rank == 0 and max(map(abs, result.interval)) > TOLERANCE:
        advice += " But the interval of that error reaches past 10%, so the matrix may yet mislead."
    other = result.reversed_error
    if rank == 0 and not is_stated and other is not None and abs(other) > TOLERANCE:
        advice += f" If survival rose with size, it would be out by {_signed(other)}."
    report.answer.append(
        f"After {count(horizon, 'step')}, a matrix of {classes} size classes would forecast "
        f"{percent(abs(error))} too {'many' if error > 0 else 'few'} survivors, under the survival "
        f"curve {'that you gave' if is_stated else 'assumed here'}. {midway}{advice}"
    )
    if not is_stated:
        report.note(
            "survival_assumed",
            f"The matrix’s error rests on an assumed survival, {described}. Give `survival`.",
        )

    section, models = report.section("matrix", "Would a size matrix mislead?"), result.models
    section.say(
        "The fitted model was run forward for thousands of individuals, and simpler models were "
        "fitted to those lives. Each matrix serves all steps, and its classes hold equal shares of "
        "the records. The errors are those of the model’s form, with the fitted model as the truth."
    )
    caption = "The error of each simpler model in the number alive. The band is ±10%."
    section.figure(result.plot, caption, height=3.3)
    shown = models.assign(
        survivors=1000 * models["survivors"], error=(100 * models["error"]).round(1)
    )
    shown.columns = ["Model", "Alive of 1,000", "Error (%)", "Mean size", "SD of size"]
    section.table(shown, "The survivors at the horizon, by each model, simplest first.")
    if other is not None:
        section.say(
            "The error depends on how survival changes with size. With the survival of small and "
            f"large exchanged, the {classes}-class matrix would be out by {_signed(other)}."
        )


def _survival_words(fit: GrowthFit, options: Study) -> str:
    points = survival_points(fit.measurements.size, options)
    if options.sizes:
        return listed(f"{chance:g} at size {size:g}" for size, chance in points)
    (small, first), (large, second) = points
    if first == second:
        return f"{first:g} at every size"
    return f"a line through {first:g} at size {number(small)} and {second:g} at {number(large)}"


def _advice(result: ModelComparison, rank: int, classes: int) -> str:
    advice = (
        "That is within 10%, so it will do for numbers.",
        f"Use finer classes: {FINE * classes} bring it within 10%.",
        "Use an integral projection model of size, with an intercept for each interval.",
        "Use a matrix of both size and previous growth.",
        "Use an individual-based model, or an integral projection of size and previous growth.",
    )[rank]
    _, _, size_alone, _, true = result.models["sd_size"]
    if true > 0 and abs(error := size_alone / true - 1) > TOLERANCE:
        advice += " For the variation in size, keep track of growth too: "
        advice += f"with size alone, the SD is out by {_signed(error)}."
    return advice


def _signed(share: float) -> str:
    share = share if abs(share) >= 0.0005 else 0.0
    return f"{'+' if share > 0 else ''}{percent(share)}"


def add_variation_section(
    report: Report, fit: GrowthFit, result: Variation | UndeterminedError
) -> None:
    if isinstance(result, UndeterminedError):
        why = f"b1 and the change in CV cannot be estimated: {result}."
        report.undetermined(why, "b1", "b1_from_growth", "cv")
        return
    data, table = fit.measurements, result.table.copy()
    (b1, *ends), (from_growth, *other_ends), (_, low, high) = result.summary().to_numpy().tolist()
    report.value("b1", b1, tuple(ends))
    report.describe("The change in the CV of size was compared with theory (Peacor et al. 2007).")
    report.value("b1_from_growth", from_growth, tuple(other_ends))
    times = Times(table["time"], dated=data.dated)
    table["time"] = [times.label(float(f"{t:.7g}")) for t in times.values]
    report.value("cv", table)

    meaning = "which the data do not contradict"
    if low > 0 or high < 0:
        cause = "individuals differ in more than size" if low > 0 else "the small caught up"
        meaning = f"so {cause}, or conditions changed as they grew"
    first, last = table.iloc[0], table.iloc[-1]
    report.answer.append(
        f"The coefficient of variation (CV) of size went from {number(first['observed'], 2)} to "
        f"{number(last['observed'], 2)}. Growth that depends on size alone would give "
        f"{number(last['predicted'], 2)}, {meaning}."
    )
    section = report.section("variation", "How variation in size changed")
    section.say(
        "If growth is a power b1 of size and nothing else sets individuals apart, the CV changes "
        "as mean size to the power b1 − 1 (Peacor et al. 2007). The change in CV gives "
        f"b1 = {number(b1)} ({span(ends)}). The growth of the mean gives {number(from_growth)} "
        f"({span(other_ends)}), and the prediction uses that. Only where the two agree is b1 a "
        "growth exponent."
    )
    section.figure(
        result.plot,
        f"The CV{' within groups' if len(data.groups) > 1 else ''} of the "
        f"{count(result.individuals, 'individual')} measured at all of these {len(table)} "
        "censuses, so that drop-outs do not change who is compared.",
    )
    names = [data.time_name, "Mean size", "CV", "Predicted CV"]
    section.table(table.set_axis(names, axis=1), "The numbers in the figure.")
    report.assume("For b1, growth has no loss term, and conditions are steady.")
