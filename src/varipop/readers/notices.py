"""What a reader can have to say. The words for each code are in `reports.notices`."""

from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Any


class Code(StrEnum):
    """A summary lists each under its name in lower case."""

    # What the rows are, and what a death is.
    CENSUS_ROWS = auto()
    CENSUS_COLUMNS = auto()
    TRANSITION_ROWS = auto()
    HISTORY_STRINGS = auto()
    HISTORY_COLUMNS = auto()
    CAPTURE_ROWS = auto()
    FATE_PAIRS = auto()
    COUNT_ROWS = auto()
    COUNT_COLUMNS = auto()
    SIZE_ROWS = auto()
    SIZE_COLUMNS = auto()
    SITE_ROWS = auto()
    SITE_COLUMNS = auto()
    MATRICES = auto()
    STAGES_NAMED = auto()
    ORIGIN = auto()
    MATRIX_ROWS = auto()
    ENTRY_ROWS = auto()
    LIFE_TABLE = auto()
    VITAL_RATES = auto()
    REFERENCE = auto()
    DEATH_AS_STATE = auto()
    DEATH_AT_CENSUS = auto()
    DEATH_BEFORE_NEXT = auto()
    DEATH_AS_BLANK = auto()
    DEATH_AS_ABSENCE = auto()
    DEATH_AS_PAIR = auto()
    DEATH_ESTIMATED = auto()
    # Any table.
    CODE_PAGE = auto()
    MERGED_CELLS = auto()
    SHEETS_JOINED = auto()
    SHEETS_PASSED_OVER = auto()
    SHEET_LACKS_COLUMN = auto()
    NOT_IN_READING = auto()
    FILLED_DOWN = auto()
    UNIT_IN_CELLS = auto()
    TAKEN_AS_MISSING = auto()
    SPELLINGS_MERGED = auto()
    EXACT_REPEATS = auto()
    MANY_LEFT_OUT = auto()
    ROWS_STAND_FOR_MANY = auto()
    CENTURIES_ADDED = auto()
    TIMES_GROUPED = auto()
    STEPS_UNEQUAL = auto()
    STEPS_FAR_FROM_EQUAL = auto()
    # Counts.
    GAPS_IN_COUNTS = auto()
    LOGARITHMS = auto()
    PER_EFFORT = auto()
    # The fates in a census.
    IDS_NOT_FOLLOWED = auto()
    CODE_NOT_FOUND = auto()
    MISSED_THEN_SEEN = auto()
    ABSENT_AS_DEAD = auto()
    MISSING_AS_DEAD = auto()
    MISSING_LEFT_OUT = auto()
    CENSORED = auto()
    SITE_UNVISITED = auto()
    LAST_FATES_UNKNOWN = auto()
    NEXT_DIFFERS = auto()
    RISEN = auto()
    CENSUSES_SKIPPED = auto()
    MANY_CENSUSES_SKIPPED = auto()
    OLD_POOLED = auto()
    AGES_SKIP = auto()
    SURVIVORS_AGE = auto()
    # Its births and drivers.
    STATE_BY_FIT = auto()
    FEMALES_ONLY = auto()
    UNSEXED = auto()
    DAUGHTERS = auto()
    DAUGHTERS_RECRUITED = auto()
    OFFSPRING_KNOWN = auto()
    READ_AS_FECUNDITY = auto()
    BIRTHS_OF_EACH = auto()
    BLANK_BIRTHS_ZERO = auto()
    BLANK_BIRTHS_UNKNOWN = auto()
    NEWCOMERS_ARE_RECRUITS = auto()
    NEWCOMERS_NOT_RECRUITS = auto()
    ENTRY_ASSUMED = auto()
    NO_RECRUITS = auto()
    SHARED_BY_FECUNDITY = auto()
    SHARED_AMONG_STAGES = auto()
    SHARED_FROM_SIZE = auto()
    SHARED_IN_ONE_STAGE = auto()
    SHARED_AMONG_ALL = auto()
    SHARES_ARE_POISSON = auto()
    ORPHANS = auto()
    DRIVERS = auto()
    DRIVERS_UNUSED = auto()
    DRIVERS_LACKING = auto()
    # Captures.
    ZEROS_PUT_BACK = auto()
    EMPTY_GROUP_COUNT = auto()
    NOT_RELEASED = auto()
    OCCASIONS_NOT_HELD = auto()
    OCCASIONS_EVEN = auto()
    SESSIONS = auto()
    GROUPS_POOLED = auto()
    STATES_MAY_BE_SITES = auto()
    FATES_ALONE = auto()
    NO_LIFE_CYCLE = auto()
    NO_RESULT_FOR = auto()
    # Surveys.
    ONE_SITE = auto()
    TRANSITIONS_INDEPENDENT = auto()
    CLUSTERS = auto()
    STATES_IN_ORDER = auto()
    BREAKS_BELONG_ABOVE = auto()
    GAPS_IN_SURVEY = auto()
    ONE_VISIT_USED = auto()
    SITES_RECUR = auto()
    STEP_IS_CALENDAR_YEAR = auto()
    ALL_VISITED = auto()
    EVERY_ROW_A_VISIT = auto()
    ZEROS_ADDED = auto()
    ROWS_NOT_VISITED = auto()
    NOTHING_LISTED = auto()
    # Matrices and databases.
    LABELS_DIFFER = auto()
    STAGES_REORDERED = auto()
    SUMS_UNUSED = auto()
    MAY_BE_ELASTICITIES = auto()
    PARTS_JOINED = auto()
    PARTS_EMPTY = auto()
    SUM_OF_THE_OTHERS = auto()
    FIRST_ROW_IS_BIRTHS = auto()
    BIRTHS_IN = auto()
    FERTILITY_ADDED = auto()
    KINDS_OF_BIRTH_ADDED = auto()
    SURVIVAL_RESCALED = auto()
    POISSON_BIRTHS = auto()
    SINGLE_BIRTHS = auto()
    UNLISTED_ENTRIES = auto()
    MOVES_ADDED = auto()
    EMPTY_RATE = auto()
    RATES_UNUSED = auto()
    NO_AGE_ZERO = auto()
    LAST_AGE_FINAL = auto()
    LAST_AGE_OPEN = auto()
    COUNTED_AFTER_BIRTHS = auto()
    GROWTH_OF_SURVIVORS = auto()
    FIXED_DURATIONS = auto()
    ALL_MOVE_UP = auto()
    MEAN_OF_YOURS = auto()
    COLUMNS_RENAMED = auto()
    MATRICES_REPEATED = auto()
    ROWS_PASSED_OVER = auto()


@dataclass(frozen=True)
class Notice:
    code: Code
    facts: dict[str, Any] = field(default_factory=dict)


class Why(StrEnum):
    """The reasons for leaving out a row or a sheet, as a summary stores them."""

    NOT_CHOSEN = "not chosen"
    MALE = "of males"
    OTHER_VISIT = "another visit stands for that year"
    EMPTY = "empty"
    ABOVE_HEADER = "above the header"
    HEADER_AGAIN = "the header again"
    COMMENT = "a comment"
    UNITS = "units"
    TOTAL = "a total"
    NOTE_BELOW = "a note below the data"
    REPEAT = "an exact repeat of another row"
    NO_ID = "no id"
    NO_SITE = "no site"
    NO_TIME = "no time"
    NO_COUNT = "no count"
    NO_EFFORT = "no effort"
    NO_SIZE = "no size"
    NO_GROUP = "no group"
    NO_STATE = "no state"
    NO_FREQUENCY = "no frequency"
    NO_NEXT_STATE = "no state, or no next state"
    NO_NEIGHBOUR = "no state in the census before or after"
    NO_COVARIATE = "no covariate (left out of the regression only)"
    NOT_SEEN = "not seen at that census"
    NEVER_ALIVE = "dead, with no life before"
    NEVER_CAUGHT = "never caught"
    NOT_VISITED = "of the list of visits, not censused"
    NOT_AMONG_VISITS = "counted, yet not among the visits"
    ABOVE_MATRIX = "above the matrix"
    BELOW_MATRIX = "a total or a note below the matrix"
    TITLE = "a title or a note"
    THE_DEAD = "the dead, who are not a stage"
    HIDDEN = "hidden"
    NO_NUMBERS = "no table of numbers"
