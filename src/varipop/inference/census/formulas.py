"""Read the formulas that state a rate's terms, such as "survival ~ bs(size, df=4) + density".

formulaic runs parts of a formula as Python. So the user's text never reaches it: the text is parsed
here, every node is checked against a short list, and formulaic gets terms that are written afresh.
"""

import ast
import re
from dataclasses import dataclass, field

from varipop._core.errors import OptionError
from varipop._core.features import Feature
from varipop._core.words import listed, quoted
from varipop.inference.census.records import CensusRecords

BIRTHS = ("breeding", "output")  # the rates of offspring; the others are of survivors
_OTHER_NAMES = {"fecundity": "output", "offspring": "output"}
_SIZE_RATES = ("survival", "growth", "scatter", *BIRTHS)
_FEATURES = {
    "density": Feature.DENSITY,
    "time": Feature.TREND,
    "trend": Feature.TREND,
    "year": Feature.TREND,
    "site": Feature.SITES,
}
_ARITHMETIC = {"I": "I", "log": "np.log", "exp": "np.exp", "sqrt": "np.sqrt"}
_BASES = {"poly": "degree", "bs": "df", "cr": "df", "ns": "df"}  # with their one argument
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_LONGEST, _MOST_COLUMNS = 300, 12
_ALLOWED = (
    "Join with + any of size, I(size**2), log(size), poly(size, 2), bs(size, df=4), "
    "cr(size, df=3), density, time and site"
)


@dataclass(frozen=True)
class Formula:
    of_size: str  # for formulaic; "1" if the rate does not depend on size
    features: frozenset[Feature]


@dataclass(frozen=True)
class Formulas:
    """What the user stated, by rate. The data choose the rest, unless the model is `plain`."""

    stated: dict[str, Formula] = field(default_factory=dict)
    plain: bool = False

    def demands(self, feature: Feature) -> bool:
        return any(feature in formula.features for formula in self.stated.values())

    def routes(self, feature: Feature) -> list[bool]:
        """Say whether a feature may act through survivors, and whether through offspring."""
        routes = []
        for rates in (("survival", "growth"), BIRTHS):
            stated = [self.stated[rate] for rate in rates if rate in self.stated]
            named = any(feature in formula.features for formula in stated)
            routes.append(named if stated else not self.plain)
        return routes


def spline(df: int) -> str:
    """Return a natural cubic spline of size, with so many columns beside the intercept."""
    return f"cr(size, df={df}, constraints='center')"


def read(texts: list[str] | None, records: CensusRecords, *, plain: bool, logged: bool) -> Formulas:
    """`records` name the state. If it is `logged`, both size and log(size) mean its logarithm."""
    stated: dict[str, Formula] = {}
    rates = ("survival", "output") if records.stages else _SIZE_RATES
    for text in texts or []:
        name, tilde, terms = text.partition("~")
        name = name.strip().lower()
        rate = _OTHER_NAMES.get(name, name)
        if not tilde or rate not in rates or rate in stated:
            choices = listed(
                ["fecundity" if rate == "output" else rate for rate in rates], last="or"
            )
            cure = f"Write RATE ~ TERMS, once for each rate, where the rate is {choices}"
            raise OptionError("formula", f"{quoted(text)} is not a formula of a new rate", cure)
        stated[rate] = _Reader(records, logged).formula(terms)
        if rate == "scatter" and stated[rate].features:
            raise OptionError(
                "formula", "scatter can depend only on size", "Remove the other terms"
            )
    return Formulas(stated, plain)


@dataclass(frozen=True)
class _Reader:
    records: CensusRecords
    logged: bool

    def formula(self, text: str) -> Formula:
        of_state, features = [], set()
        for term in self._terms(self._parsed(text)):
            name = ast.unparse(term)
            if name in _FEATURES:
                features.add(_FEATURES[name])
            elif name == "sex" and not self.records.females_only:
                raise OptionError("formula", "no column of sexes was read", "Name it with `sex`")
            elif name not in ("1", "sex"):  # the model is of females, so their rates are their own
                of_state.append(self._of_size(term))
        if Feature.SITES in features and len(self.records.sites) < 2:
            raise OptionError("formula", "no column of sites was read", "Name it with `site`")
        if self.records.stages and of_state != ["size"]:
            cause = f"each {self.records.kind} has a rate of its own"
            cure = f"Write {self.records.kind}, and add any of density, time and site"
            raise OptionError("formula", cause, cure)
        return Formula(" + ".join(dict.fromkeys(of_state)) or "1", frozenset(features))

    def _parsed(self, text: str) -> ast.expr:
        """Call the state size, whatever its column's name. R writes ^ for a power."""
        for name in (self.records.state_name, self.records.kind):
            text = re.sub(rf"`{re.escape(name)}`|(?<!\w){re.escape(name)}(?![\w(])", "size", text)
        try:
            if len(text) <= _LONGEST:
                return ast.parse(text.strip().replace("^", "**"), mode="eval").body
        except (SyntaxError, ValueError, RecursionError):
            pass
        raise OptionError("formula", f"{quoted(text.strip())} is no short sum of terms", _ALLOWED)

    def _terms(self, node: ast.expr) -> list[ast.expr]:
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
            return [*self._terms(node.left), *self._terms(node.right)]
        return [node]

    def _of_size(self, term: ast.expr) -> str:
        if isinstance(term, ast.Call) and _name_of(term) in _BASES:
            return self._basis(term)
        is_power = isinstance(term, ast.BinOp) and isinstance(term.op, ast.Pow)
        if not (is_power or isinstance(term, ast.Call | ast.Name)):
            raise self._unknown(term)
        written = self._arithmetic(term)
        if "size" not in written:
            raise self._unknown(term)
        return f"I({written})" if is_power else written

    def _basis(self, call: ast.Call) -> str:
        name = _name_of(call)
        sizes = [*call.args[1:], *(keyword.value for keyword in call.keywords)]
        named_well = all(keyword.arg == _BASES[name] for keyword in call.keywords)
        columns = sizes[0].value if len(sizes) == 1 and isinstance(sizes[0], ast.Constant) else 0
        fewest = 3 if name == "bs" else 2
        if not (call.args and named_well and columns in range(fewest, _MOST_COLUMNS + 1)):
            cure = f"Write {name}(size, {_BASES[name]}=N), with N from {fewest} to {_MOST_COLUMNS}"
            raise OptionError("formula", f"{quoted(ast.unparse(call))} is not known", cure)
        if self._arithmetic(call.args[0]) != "size":
            raise self._unknown(call)
        count = int(str(columns).partition(".")[0])
        return spline(count) if name in ("cr", "ns") else f"{name}(size, {_BASES[name]}={count})"

    def _arithmetic(self, node: ast.expr) -> str:
        """Write numbers as floats, so that no power of them can take long."""
        match node:
            case ast.Name(id="size"):
                return "size"
            case ast.Constant(value=int() | float() as value) if abs(value) < 1e30:
                return repr(float(value))
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return f"(-{self._arithmetic(operand)})"
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                sign = _OPERATORS[type(op)]
                return f"({self._arithmetic(left)} {sign} {self._arithmetic(right)})"
            case ast.Call(args=[argument], keywords=[]) if _name_of(node) in _ARITHMETIC:
                name, inner = _name_of(node), self._arithmetic(argument)
                is_size = inner == "size" and (name == "I" or (name == "log" and self.logged))
                return inner if is_size else f"{_ARITHMETIC[name]}({inner})"
        raise self._unknown(node)

    def _unknown(self, node: ast.expr) -> OptionError:
        text = ast.unparse(node)
        is_driver = text in self.records.drivers
        cure = "Leave it out: every `driver` acts on both rates" if is_driver else _ALLOWED
        return OptionError("formula", f"{quoted(text)} is not a term that it may have", cure)


def _name_of(call: ast.Call) -> str:
    return ast.unparse(call.func).removeprefix("np.")
