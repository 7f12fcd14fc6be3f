"""The words for each of the readers' notices."""

from dataclasses import dataclass
from enum import StrEnum, auto
from numbers import Integral
from string import Formatter
from typing import Any

from varipop._core import words
from varipop.readers.notices import Code, Notice


class Level(StrEnum):
    WARNING = auto()
    NOTE = auto()
    ASSUMPTION = auto()
    LAYOUT = auto()
    DEATH = auto()  # a clause that says what one is


@dataclass(frozen=True)
class Message:
    """A notice in words. Logic and tests use its code, and never its text."""

    code: str
    level: Level
    text: str
    doubt: str = ""  # a clause, if it is so grave that the study asks before it answers


@dataclass(frozen=True)
class _Words:
    level: Level
    text: str
    doubt: str = ""


class _Facts(Formatter):
    """Write `{x:q}` in quotation marks, `{x:or}` as alternatives, and `{n:row}` as so many rows."""

    def format_field(self, value: Any, format_spec: str) -> str:
        items = value if isinstance(value, list) else [value]
        if format_spec in ("q", "or"):
            return words.listed(
                map(words.quoted, items), 12, "or" if format_spec == "or" else "and"
            )
        if format_spec == "equal":
            return words.listed((" = ".join(map(words.quoted, forms)) for forms in value), 4)
        if format_spec and isinstance(value, Integral):
            return words.count(int(value), *format_spec.split("/"))
        if format_spec:
            return format(value, format_spec)
        return words.listed(value) if isinstance(value, list) else words.written(value)


def worded(notice: Notice) -> Message:
    wording, facts = _WORDS[notice.code], _Facts()
    text = facts.format(wording.text, **notice.facts)
    return Message(notice.code, wording.level, text, facts.format(wording.doubt, **notice.facts))


_WORDS = {
    # What the rows are, and what a death is.
    Code.CENSUS_ROWS: _Words(Level.LAYOUT, "A row for each individual and census."),
    Code.CENSUS_COLUMNS: _Words(
        Level.LAYOUT, "A row for each individual, and a column for each census."
    ),
    Code.TRANSITION_ROWS: _Words(Level.LAYOUT, "A row for each transition."),
    Code.HISTORY_STRINGS: _Words(Level.LAYOUT, "A capture history in each row."),
    Code.HISTORY_COLUMNS: _Words(
        Level.LAYOUT, "A capture history in each row, with a column for each occasion."
    ),
    Code.CAPTURE_ROWS: _Words(Level.LAYOUT, "A row for each capture."),
    Code.FATE_PAIRS: _Words(
        Level.LAYOUT, "A history of known fates in each row, with two digits for each interval."
    ),
    Code.COUNT_ROWS: _Words(Level.LAYOUT, "A row for each count."),
    Code.COUNT_COLUMNS: _Words(Level.LAYOUT, "A column for each count."),
    Code.SIZE_ROWS: _Words(Level.LAYOUT, "A row for each measurement."),
    Code.SIZE_COLUMNS: _Words(
        Level.LAYOUT, "A row for each individual, and a column for each time."
    ),
    Code.SITE_ROWS: _Words(Level.LAYOUT, "A row for each site and census."),
    Code.SITE_COLUMNS: _Words(Level.LAYOUT, "A row for each site, and a column for each census."),
    Code.MATRICES: _Words(Level.LAYOUT, "{matrices:matrix/matrices} of {stages:stage}."),
    Code.STAGES_NAMED: _Words(Level.LAYOUT, "The stages are {stages:q}."),
    Code.ORIGIN: _Words(Level.LAYOUT, "Each {origin} is a stage of origin."),
    Code.MATRIX_ROWS: _Words(
        Level.LAYOUT, "A matrix in each row, where aij is the entry from stage j to stage i."
    ),
    Code.ENTRY_ROWS: _Words(
        Level.LAYOUT, "An entry of the matrix in each row. Those not listed are 0."
    ),
    Code.LIFE_TABLE: _Words(
        Level.LAYOUT, "A life table, made into a matrix with a class for each age."
    ),
    Code.VITAL_RATES: _Words(
        Level.LAYOUT, "A table of vital rates, made into a matrix. Offspring enter its first stage."
    ),
    Code.REFERENCE: _Words(Level.LAYOUT, "The reference is {source} ({matrices:matrix/matrices})."),
    Code.DEATH_AS_STATE: _Words(Level.DEATH, "{codes:or} in {column:q}"),
    Code.DEATH_AT_CENSUS: _Words(Level.DEATH, "{codes:or} in {column:q}, by the row's own census"),
    Code.DEATH_BEFORE_NEXT: _Words(Level.DEATH, "{codes:or} in {column:q}, before the next census"),
    Code.DEATH_AS_BLANK: _Words(
        Level.DEATH, "a blank in {column:q}, unless the individual is seen again"
    ),
    Code.DEATH_AS_ABSENCE: _Words(Level.DEATH, "never being seen again"),
    Code.DEATH_AS_PAIR: _Words(Level.DEATH, "the pair 11"),
    Code.DEATH_ESTIMATED: _Words(Level.DEATH, "estimated from who is caught again"),
    # Any table.
    Code.CODE_PAGE: _Words(
        Level.WARNING,
        "The file does not state its encoding, and was read as {encoding}, which gives {word:q}. "
        "If that is misspelt, give `encoding`.",
    ),
    Code.MERGED_CELLS: _Words(
        Level.NOTE, "A cell that is merged down several rows counts for each of them."
    ),
    Code.SHEETS_JOINED: _Words(Level.NOTE, "The sheets {titles:q} were read as one table."),
    Code.SHEETS_PASSED_OVER: _Words(
        Level.WARNING, "Only the sheets named for years were read, and not {titles:q}. See `sheet`."
    ),
    Code.SHEET_LACKS_COLUMN: _Words(Level.WARNING, "There is no column {column:q} in {titles:q}."),
    Code.NOT_IN_READING: _Words(
        Level.WARNING, "The reading does not mention {columns:q}, which went unused."
    ),
    Code.FILLED_DOWN: _Words(
        Level.NOTE,
        "{column:q} is typed only where it changes, so its {blanks:blank} took the value above.",
    ),
    Code.UNIT_IN_CELLS: _Words(Level.NOTE, "In {column:q}, {unit:q} was taken as the unit."),
    Code.TAKEN_AS_MISSING: _Words(Level.NOTE, "In {column:q}, {codes} was taken to mean missing."),
    Code.SPELLINGS_MERGED: _Words(
        Level.NOTE, "Labels that differ only in spelling were read as one: {spellings:equal}."
    ),
    Code.EXACT_REPEATS: _Words(
        Level.NOTE, "{rows:row} repeated another exactly, and counted once."
    ),
    Code.MANY_LEFT_OUT: _Words(
        Level.WARNING,
        "{lost} of {rows:row} were left out, most often for this reason: {why}. Check that the "
        "right columns were read.",
        "many of the rows were left out",
    ),
    Code.ROWS_STAND_FOR_MANY: _Words(
        Level.NOTE, "Each row stands for as many individuals as {column:q} says."
    ),
    Code.CENTURIES_ADDED: _Words(
        Level.NOTE, "Years of two digits were read as running from {first:.0f} to {last:.0f}."
    ),
    Code.TIMES_GROUPED: _Words(
        Level.NOTE, "The {times:time} fall into {censuses:census/censuses}."
    ),
    Code.STEPS_UNEQUAL: _Words(
        Level.NOTE,
        "The censuses are {shortest} to {longest} apart. A step has the mean of those lengths.",
    ),
    Code.STEPS_FAR_FROM_EQUAL: _Words(
        Level.WARNING,
        "The censuses are {shortest} to {longest} apart, but each interval counts as one step. "
        "To count longer ones as gaps, give `step`.",
        "the steps are far from equal",
    ),
    # Counts.
    Code.GAPS_IN_COUNTS: _Words(
        Level.NOTE, "There is a gap after {after}. Each interval counts by its length."
    ),
    Code.LOGARITHMS: _Words(
        Level.NOTE, "{column:q} holds logarithms ({measure}), and was turned back into counts."
    ),
    Code.PER_EFFORT: _Words(
        Level.NOTE,
        "Each count was divided by its {column:q}, and scaled to the last effort of {effort}.",
    ),
    # The fates in a census.
    Code.IDS_NOT_FOLLOWED: _Words(
        Level.NOTE,
        "Nobody in {columns:q} is followed from one census to another, so each row stands alone.",
    ),
    Code.CODE_NOT_FOUND: _Words(
        Level.WARNING, "No column of fates or states holds the code {code:q}."
    ),
    Code.MISSED_THEN_SEEN: _Words(
        Level.NOTE,
        "An individual was missed and then seen again {times:time}. It counts as alive meanwhile, "
        "of unknown {kind}, and not as a recruit.",
    ),
    Code.ABSENT_AS_DEAD: _Words(
        Level.ASSUMPTION,
        "An individual that is never seen again died in the step after its last record: none "
        "left, lost its mark or was overlooked to the end.",
    ),
    Code.MISSING_AS_DEAD: _Words(
        Level.WARNING,
        "{individuals:individual} went missing for good, with no recorded death. Each counts as "
        "dying in the step after it was last seen, which understates survival if some are alive.",
    ),
    Code.MISSING_LEFT_OUT: _Words(
        Level.ASSUMPTION,
        "{individuals:individual} went missing for good. Their fates were left out, as is right "
        "if they were no more likely to die than the rest.",
    ),
    Code.CENSORED: _Words(
        Level.NOTE, "{individuals:individual} left the study, and their last fates were left out."
    ),
    Code.SITE_UNVISITED: _Words(
        Level.NOTE,
        "The site {site:q} was not visited in {censuses}, so nobody there counts as dying or as "
        "born for that.",
    ),
    Code.LAST_FATES_UNKNOWN: _Words(
        Level.WARNING,
        "Nobody at the last census is marked as surviving, which was taken to mean that their "
        "fates are unknown. If those marked as dying did so, give `last_fates='known'`.",
    ),
    Code.NEXT_DIFFERS: _Words(
        Level.WARNING,
        "{column:q} differs from the state in the same individual's next row in {cases:case}, "
        "first in {row}. It was used.",
    ),
    Code.RISEN: _Words(
        Level.WARNING,
        "{individuals:individual} had a record after a recorded death, first {first} in {row}. "
        "Every row was taken as it stands, so such a death counts.",
    ),
    Code.CENSUSES_SKIPPED: _Words(
        Level.NOTE,
        "Nobody was recorded in {censuses}. Fates and recruits that span such a gap were left "
        "out, since they cover more than one step.",
    ),
    Code.MANY_CENSUSES_SKIPPED: _Words(
        Level.WARNING,
        "Nobody was recorded in {censuses}. Fates and recruits that span such a gap were left "
        "out, since they cover more than one step. If the step is longer, give `step`.",
        "many of the censuses are missing",
    ),
    Code.OLD_POOLED: _Words(
        Level.NOTE,
        "Ages from {age} up form one class, since nobody older was seen to die. To pool more, "
        "give `last_age`.",
    ),
    Code.AGES_SKIP: _Words(
        Level.WARNING,
        "In {transitions:transition} the next recorded age is not one class up. Survivors were "
        "moved up one class all the same.",
    ),
    Code.SURVIVORS_AGE: _Words(
        Level.ASSUMPTION, "Survivors move up one age class, and those in the last ({age}) stay."
    ),
    # Its births and drivers.
    Code.STATE_BY_FIT: _Words(
        Level.NOTE,
        "The model follows {column:q}, which predicts survival and births better than {rivals:or}.",
    ),
    Code.FEMALES_ONLY: _Words(
        Level.NOTE, "{column:q} holds both sexes, so the model and all its numbers are of females."
    ),
    Code.UNSEXED: _Words(
        Level.ASSUMPTION,
        "Of the {individuals:individual} never sexed, {share:.0%} were taken for females, like the "
        "other newcomers.",
    ),
    Code.DAUGHTERS: _Words(
        Level.ASSUMPTION,
        "{column:q} counts sons and daughters, of which {share:.0%} are daughters.",
    ),
    Code.DAUGHTERS_RECRUITED: _Words(
        Level.NOTE, "The female recruits say how many of {column:q} were daughters that lived."
    ),
    Code.OFFSPRING_KNOWN: _Words(
        Level.ASSUMPTION,
        "{column:q} counts the parent's offspring that are alive at the next census, and credits "
        "each to one parent.",
    ),
    Code.READ_AS_FECUNDITY: _Words(
        Level.NOTE, "{column:q} does not count individuals, so it was read as `fecundity`."
    ),
    Code.BIRTHS_OF_EACH: _Words(
        Level.WARNING, "{column:q} was taken as each individual's, and not its row's total."
    ),
    Code.BLANK_BIRTHS_ZERO: _Words(
        Level.NOTE, "{column:q} is blank in {rows:row}, which was taken to mean none."
    ),
    Code.BLANK_BIRTHS_UNKNOWN: _Words(
        Level.NOTE, "{column:q} is blank in {rows:row}, which was taken to mean unknown."
    ),
    Code.NEWCOMERS_ARE_RECRUITS: _Words(
        Level.ASSUMPTION, "Every individual that is new after the first census is a recruit."
    ),
    Code.NEWCOMERS_NOT_RECRUITS: _Words(
        Level.NOTE,
        "{individuals:new individual} counted as immigrants or as overlooked earlier, and not as "
        "recruits.",
    ),
    Code.ENTRY_ASSUMED: _Words(
        Level.WARNING,
        "No new individual shows where offspring enter, so they were taken to enter {stages:q}. "
        "If that is wrong, give `recruit_stages`.",
    ),
    Code.NO_RECRUITS: _Words(
        Level.WARNING,
        "No recruits were found, so fecundity is 0 and λ reflects survival alone. If each "
        "parent's recruits are known, name their column with `offspring`.",
    ),
    Code.SHARED_BY_FECUNDITY: _Words(
        Level.NOTE,
        "The parents of {recruits:recruit} are unknown. They were shared in proportion to "
        "{column:q}.",
    ),
    Code.SHARED_AMONG_STAGES: _Words(
        Level.NOTE,
        "The parents of {recruits:recruit} are unknown. They were shared equally among the "
        "individuals in {breeding:q}.",
    ),
    Code.SHARED_FROM_SIZE: _Words(
        Level.NOTE,
        "The parents of {recruits:recruit} are unknown. They were shared equally among those of "
        "size {breeding} or more.",
    ),
    Code.SHARED_IN_ONE_STAGE: _Words(
        Level.NOTE,
        "The parents of {recruits:recruit} are unknown. They were shared equally among everyone.",
    ),
    Code.SHARED_AMONG_ALL: _Words(
        Level.WARNING,
        "Nothing says who breeds, so {recruits:recruit} were shared equally among everyone. If "
        "that is wrong, give `breeding` or `fecundity`.",
    ),
    Code.SHARES_ARE_POISSON: _Words(
        Level.ASSUMPTION,
        "Recruits are shared at one rate for all years, and each parent's number is Poisson with "
        "its share as the mean. Real parents probably differ more, which would raise the "
        "demographic variance.",
    ),
    Code.ORPHANS: _Words(
        Level.WARNING,
        "{recruits:recruit} followed a census with no possible parent ({censuses}), and were "
        "credited to the parents of other years. That points to a seed bank, immigrants or unseen "
        "breeding.",
    ),
    Code.DRIVERS: _Words(
        Level.NOTE,
        "The drivers are {drivers:q}. The values for {first} apply to the step from that census "
        "to the next, and so on.",
    ),
    Code.DRIVERS_UNUSED: _Words(Level.NOTE, "Of the table of drivers, {columns:q} went unused."),
    Code.DRIVERS_LACKING: _Words(
        Level.NOTE,
        "Not every driver is known for {censuses}, so the slopes rest on the other steps.",
    ),
    # Captures.
    Code.ZEROS_PUT_BACK: _Words(
        Level.NOTE,
        "{histories:history/histories} had fewer than {occasions} occasions, and none began with "
        "0. Their leading zeros were taken to be lost, and put back.",
    ),
    Code.EMPTY_GROUP_COUNT: _Words(
        Level.NOTE, "A group's count that is empty, beside another group's, was taken as 0."
    ),
    Code.NOT_RELEASED: _Words(
        Level.NOTE, "{animals:animal} were not released after their last capture."
    ),
    Code.OCCASIONS_NOT_HELD: _Words(
        Level.NOTE,
        "Nobody was caught on occasion {occasions}, so nobody was taken to be looked for.",
    ),
    Code.OCCASIONS_EVEN: _Words(
        Level.ASSUMPTION, "The occasions are equally far apart. If not, give `intervals`."
    ),
    Code.SESSIONS: _Words(
        Level.NOTE,
        "The {occasions:occasion} make {sessions:session}. An animal counts as caught in a "
        "session if it was on any of its occasions.",
    ),
    Code.GROUPS_POOLED: _Words(
        Level.ASSUMPTION,
        "λ and the risk are of all groups together, and take each animal to breed alike.",
    ),
    Code.STATES_MAY_BE_SITES: _Words(
        Level.WARNING,
        "The states may be sites or stages, and nothing says which breed, so there is no λ and no "
        "risk. If the unmarked were caught as readily as the marked, name those that breed with "
        "`breeding`.",
    ),
    Code.FATES_ALONE: _Words(
        Level.WARNING,
        "These are known fates, which say nothing of births. So they give survival, but no λ and "
        "no risk.",
    ),
    Code.NO_LIFE_CYCLE: _Words(Level.WARNING, "{reason}"),
    Code.NO_RESULT_FOR: _Words(
        Level.WARNING, "Without a life cycle, there is no result for `{option}`."
    ),
    # Surveys.
    Code.ONE_SITE: _Words(
        Level.WARNING, "No column names the site, so all rows were taken to be of one site."
    ),
    Code.TRANSITIONS_INDEPENDENT: _Words(
        Level.WARNING,
        "No column names the sites, so every transition was taken to be independent. If some "
        "share a site or a field, the intervals are too narrow: give `site` or `cluster`.",
    ),
    Code.CLUSTERS: _Words(
        Level.NOTE,
        "Sites with the same {columns:q} were not taken to be independent. To choose other "
        "columns, give `cluster`.",
    ),
    Code.STATES_IN_ORDER: _Words(
        Level.WARNING,
        "The states were taken to rise in the order {states:q}. If they do not, give `states`.",
    ),
    Code.BREAKS_BELONG_ABOVE: _Words(
        Level.ASSUMPTION, "A count equal to a break is in the state above it."
    ),
    Code.GAPS_IN_SURVEY: _Words(
        Level.WARNING,
        "No transition was counted across {gaps:gap} in the record, such as that of {site} after "
        "{after}.",
    ),
    Code.ONE_VISIT_USED: _Words(Level.NOTE, "Of a site's visits in a year, the {which} was used."),
    Code.SITES_RECUR: _Words(
        Level.WARNING,
        "A site and time recur in {rows:row}, and each was counted. That is right only if they "
        "are different places within the site.",
    ),
    Code.STEP_IS_CALENDAR_YEAR: _Words(
        Level.ASSUMPTION, "Transitions that start in the same calendar year are of one step."
    ),
    Code.ALL_VISITED: _Words(
        Level.WARNING,
        "Every listed site was taken to have been visited at every listed time. A site or a "
        "census with nothing but zeros is still unseen, so density is overstated; `censused` "
        "mends that.",
    ),
    Code.EVERY_ROW_A_VISIT: _Words(
        Level.ASSUMPTION, "Every row of {source} is a site that was visited."
    ),
    Code.ZEROS_ADDED: _Words(Level.NOTE, "{visits:visit} without a row counted as {zero:q}."),
    Code.ROWS_NOT_VISITED: _Words(
        Level.NOTE,
        "Rows of the survey that the list of visits lacks, or marks as not censused, were left "
        "out ({rows:row}).",
    ),
    Code.NOTHING_LISTED: _Words(
        Level.WARNING,
        "Nothing at all is listed for {censuses}, so every site visited then counts as zero. "
        "Check that those records are not simply missing.",
        "a census lists nothing at all",
    ),
    # Matrices and databases.
    Code.LABELS_DIFFER: _Words(
        Level.NOTE,
        "In {matrix}, the rows are {rows:q} and the columns {columns:q}. Their order was used.",
    ),
    Code.STAGES_REORDERED: _Words(
        Level.NOTE, "The stages of {matrix} were put in the order of {first}."
    ),
    Code.SUMS_UNUSED: _Words(
        Level.NOTE, "In {matrix}, the last column adds up the others, and was not used."
    ),
    Code.MAY_BE_ELASTICITIES: _Words(
        Level.WARNING,
        "The entries of {matrix} add up to 1, with each row equal to its column, as elasticities "
        "do. If that is what they are, give the projection matrix instead.",
        "the matrix may hold elasticities",
    ),
    Code.PARTS_JOINED: _Words(
        Level.NOTE, "{titles:q} were read as the parts of one matrix, A = U + F + C."
    ),
    Code.PARTS_EMPTY: _Words(
        Level.WARNING,
        "Of {titles:q}, only the whole is filled in, so nothing says where the births are.",
    ),
    Code.SUM_OF_THE_OTHERS: _Words(
        Level.WARNING,
        "{matrix} is the sum of the other matrices, so they were taken as its parts, and not as "
        "years. Name its births with `fertility`.",
    ),
    Code.FIRST_ROW_IS_BIRTHS: _Words(
        Level.NOTE,
        "The first row was taken as births, since it is too large to be survival. If births lie "
        "elsewhere too, give `fertility`.",
    ),
    Code.BIRTHS_IN: _Words(
        Level.ASSUMPTION, "The births are {place}, and all other entries are survival."
    ),
    Code.FERTILITY_ADDED: _Words(
        Level.NOTE,
        "The matrix does not hold the fertility, so it was taken as survival alone and the "
        "fertility was added to it.",
    ),
    Code.KINDS_OF_BIRTH_ADDED: _Words(
        Level.NOTE,
        "With one year, the {matrices} matrices of fertility are kinds of birth, and were added.",
    ),
    Code.SURVIVAL_RESCALED: _Words(
        Level.NOTE,
        "In {matrix}, the survival of {stages} adds up to as much as {survival:.6g}. That was "
        "taken for rounding, and rescaled to 1.",
    ),
    Code.POISSON_BIRTHS: _Words(
        Level.ASSUMPTION,
        "Each step an individual has a Poisson number of offspring, whether or not it survives.",
    ),
    Code.SINGLE_BIRTHS: _Words(
        Level.ASSUMPTION,
        "Each step an individual has one offspring or none, whether or not it survives.",
    ),
    Code.UNLISTED_ENTRIES: _Words(Level.NOTE, "Entries that have no column were taken as 0."),
    Code.MOVES_ADDED: _Words(
        Level.NOTE, "Some moves are listed more than once, and their rates were added."
    ),
    Code.EMPTY_RATE: _Words(
        Level.ASSUMPTION, "{column:q} is empty for {stages:q}, which was taken as 0."
    ),
    Code.RATES_UNUSED: _Words(
        Level.WARNING,
        "{column:q} went unused. Only survival, growth to the next stage and fecundity are read; "
        "for other moves, give the matrix.",
        "the rates in {column:q} were not used",
    ),
    Code.NO_AGE_ZERO: _Words(
        Level.WARNING,
        "The table has no age 0, so fecundity was taken to count those that reach its first age.",
    ),
    Code.LAST_AGE_FINAL: _Words(Level.ASSUMPTION, "Nobody outlives the last age of the table."),
    Code.LAST_AGE_OPEN: _Words(
        Level.ASSUMPTION, "Those that survive the last age of the table stay in it."
    ),
    Code.COUNTED_AFTER_BIRTHS: _Words(
        Level.ASSUMPTION,
        "The census follows the births. Fecundity is the number of daughters born to a female on "
        "reaching that age, so a class's entry is its survival times the next one's fecundity.",
    ),
    Code.GROWTH_OF_SURVIVORS: _Words(
        Level.ASSUMPTION,
        "Growth is the share of a stage's survivors that move to the next stage. If it is a share "
        "of all, give the columns stasis, growth and fecundity instead.",
    ),
    Code.FIXED_DURATIONS: _Words(
        Level.ASSUMPTION,
        "Each stage lasts a fixed time, and its ages are as in a steady population.",
    ),
    Code.ALL_MOVE_UP: _Words(
        Level.ASSUMPTION, "Survivors move up one stage in each step, and stay in the last."
    ),
    Code.MEAN_OF_YOURS: _Words(Level.NOTE, "The mean of your {matrices} matrices was used."),
    Code.COLUMNS_RENAMED: _Words(
        Level.NOTE, "To tell them from the results, {columns} gained the ending _in_file."
    ),
    Code.MATRICES_REPEATED: _Words(
        Level.WARNING,
        "The MatrixID of an earlier row is repeated in {rows:row}. Two releases of one database "
        "hold mostly the same matrices: give only one.",
    ),
    Code.ROWS_PASSED_OVER: _Words(Level.WARNING, "{reason}"),
}
