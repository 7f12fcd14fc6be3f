"""Compare the labels of stages as people do, whatever their case or spacing."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from varipop._core.arrays import Mask
from varipop._core.errors import OptionError
from varipop._core.words import listed, printable, quoted

_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?")
# Labels that can be counted as they stand. Any other, such as "large", is quoted.
_NOUN = re.compile(
    r"([a-z]+[ -])?"
    r"(adult|subadult|juvenile|yearling|seedling|sapling|breeder|female|male|ewe|hen)s?"
)


def label_key(text: str) -> str:
    """Reduce a label to what counts: not its case, spacing, full stop or a needless ".0"."""
    return spelling(text).casefold()


def spelling(text: str) -> str:
    if text.isascii() and text.isalnum():
        return text
    text = " ".join(printable(unicodedata.normalize("NFKC", text)).split()).removesuffix(".")
    return whole[1] if (whole := re.fullmatch(r"(-?\d+)[.,]0{1,2}", text)) else text


def place(option: str, name: str, stages: Sequence[str]) -> int:
    """Find a stage by its label, or by its position if no label is a number."""
    keys = [label_key(stage) for stage in stages]
    if not any(map(_NUMBER.fullmatch, keys)):
        keys += [str(i + 1) for i in range(len(stages))]
    if label_key(name) not in keys:
        choices = listed(map(quoted, stages), 20, "or")
        raise OptionError(option, f"there is no stage {quoted(name)}", f"Give {choices}")
    return keys.index(label_key(name)) % len(stages)


def chosen(option: str, names: Sequence[str], stages: Sequence[str]) -> Mask:
    """Mark the stages that an option names."""
    return np.isin(range(len(stages)), [place(option, name, stages) for name in names or [""]])


def merged(names: Sequence[str], known: Sequence[str]) -> list[list[str]]:
    """Split each name such as "small+medium" into its labels, unless the + is the label's own."""
    whole = set(map(label_key, known))
    return [
        [name] if label_key(name) in whole else re.split(r"(?<=.)\+(?=[^+])", name)
        for name in names
    ]


def counterpart(stage: str, earlier: Sequence[str], *, of_ages: bool) -> int:
    """Find a stage among those that part of the same census had, or else return their number.

    Their last age holds all older ones. Of stages that are merged, as A+B, some may be lacking.
    """
    if of_ages:
        return int(np.searchsorted(np.array(earlier[1:], float), float(stage), "right"))
    if stage in earlier:
        return earlier.index(stage)
    parts = set(stage.split("+"))
    within = (place for place, name in enumerate(earlier) if set(name.split("+")) <= parts)
    return next(within, len(earlier))


def members_of(stages: Sequence[str], marked: Mask) -> str:
    """Say who is in some stages, as "adults" does after a number."""
    labels = [stages[j] for j in np.flatnonzero(marked).tolist()]
    if len(labels) > 2:
        return "counted individuals"
    keys = list(map(label_key, labels))
    if all(map(_NOUN.fullmatch, keys)):
        return listed(f"{key.removesuffix('s')}s" for key in keys)
    return f"individuals in {names_of(stages, marked)}"


def names_of(stages: Sequence[str], marked: Mask) -> str:
    return listed(quoted(stages[j]) for j in np.flatnonzero(marked).tolist())
