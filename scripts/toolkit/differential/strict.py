"""Reads prejudge's output, insisting on the form that every solver takes."""

import re

from toolkit.formula import Formula, merged

_NUMBERS = r"(?:-?[1-9][0-9]* )+0\n"
_FILE = re.compile(
    rf"(?:c.*\n)*p cnf ([0-9]+) ([0-9]+)\n((?:[ae] {_NUMBERS})*)((?:{_NUMBERS})*)",
)


def parse(text: str, quantified: bool) -> Formula:
    """Raises ValueError with the rule that the text breaks."""
    match = _FILE.fullmatch(text)
    if match is None:
        raise ValueError("it is not a header, a prefix and one non-empty clause on each line")
    formula = Formula(
        [list(map(int, line.split()[:-1])) for line in match[4].splitlines()],
        [(line[0], list(map(int, line.split()[1:-1]))) for line in match[3].splitlines()],
        int(match[1]),
    )
    occurring = formula.occurring()
    if len(formula.clauses) != int(match[2]) or max(occurring, default=0) > formula.variables:
        raise ValueError("the header is wrong")
    if any(len(set(map(abs, clause))) < len(clause) for clause in formula.clauses):
        raise ValueError("a clause has a variable twice")
    if quantified != bool(formula.prefix):
        raise ValueError("a QBF needs a prefix, and a CNF must have none")
    if quantified:
        if sorted(v for _, block in formula.prefix for v in block) != sorted(occurring):
            raise ValueError("the prefix does not bind exactly the variables that occur")
        if merged(formula.prefix) != formula.prefix or formula.prefix[-1][0] != "e":
            raise ValueError("the blocks do not alternate and end with an existential one")
    return formula
