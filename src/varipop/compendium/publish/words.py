"""What the site and the supplement say of every run."""

MEANINGS = {
    "agrees": "Within half a unit of the last printed digit plus three standard errors of the "
    "difference. A statement passes the rule for its wording.",
    "close": "Beyond that, but within 10% of the printed value or 1.5 units of its last digit.",
    "inconclusive": "Sampling error, ours or the paper’s, is too large to decide.",
    "differs": "Further off, or the statement fails its rule. The row gives the cause, if known.",
    "untestable": "It needs data or text that we do not have.",
}
CONCLUSIONS = {
    "holds": "Every result behind it agrees or is close.",
    "partly": "Some do; others differ, or are undecided.",
    "fails": "Some differ, and none agrees.",
    "untestable": "None decides it, for want of data or of precision.",
}
CAUSES = {
    "misprint": "Suspected misprint.",
    "unstated": "The paper leaves this open.",
    "sampling": "The paper’s sampling error.",
    "unknown": "Cause unknown.",
}
WORDS = {
    "title": "Individual variation in population dynamics",
    "authorship": "The code, the readings of the papers, their conclusions as we word them and the "
    "tests of their statements were written by a language model. The papers’ authors have not "
    "reviewed them.",
    "conclusions": "Each is in our words, and is judged by rows of the ledger.",
    "marked": "† A result behind it is not counted: it helped to choose our reading, is derived "
    "from another, or is arithmetic.",
    "errata": "The authors have not confirmed these.",
    "ledger": "One row for each result that a paper prints, with ours beside it. One rule gives "
    "every verdict, and no number has a tolerance of its own. Growth rates are compared as λ − 1. "
    "A statement is tested by a model-written predicate, given with its row.",
    "rules": "Each predicate is built from the rule for the paper’s wording. Within three standard "
    "errors of its threshold, a statement is inconclusive.",
    "chosen": "† No evidence, and left out of the counts: the printed value helped to choose a "
    "reading or fit a constant, is derived from another row, or is arithmetic with no model in it.",
    "differences": "A difference may come from the paper, from a detail that it leaves unstated, "
    "or from our reading of it. Results that share an explanation are listed together.",
    "cite": "For the science, cite the original papers. Cite this compendium for its code and its "
    "reproductions:",
}
