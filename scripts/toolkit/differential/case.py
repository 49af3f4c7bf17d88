"""A case is a formula and the options to run it under. A seed determines both."""

from dataclasses import dataclass, field, replace
from random import Random

from toolkit.differential import formulas
from toolkit.formula import Clause, Formula, line, xor_gate

# These decide most small formulas outright, which leaves the other passes no work.
_DECIDING = ("sat", "walk", "judge", "refine")
# Long enough for three links, and short enough to write out for the solvers.
_LONGEST_XOR = 8


@dataclass
class Case:
    seed: int
    formula: Formula
    # Each is one word, such as "--effort=2". "--map" and "--proof" get their file when run.
    options: list[str] = field(default_factory=list)
    frozen: list[int] = field(default_factory=list)
    # XOR lines beside the formula's clauses, each on distinct variables.
    xors: list[Clause] = field(default_factory=list)

    def text(self) -> str:
        """The input for prejudge."""
        count = len(self.formula.clauses) + len(self.xors)
        body = self.formula.text().partition("\n")[2]
        xors = "".join(f"x{line(xor)}" for xor in self.xors)
        return f"p cnf {self.formula.variables} {count}\n{body}{xors}"

    def in_clauses(self) -> Formula:
        """The same formula for a solver, with each XOR line written out on its own variables."""
        written = [clause for first, *rest in self.xors for clause in xor_gate(-first, rest)]
        return replace(self.formula, clauses=self.formula.clauses + written)


def generate(seed: int, passes: list[str]) -> Case:
    random = Random(seed)
    case = Case(seed, formulas.generate(random), _pass_options(random, passes))
    is_large = case.formula.variables > 60
    for chance, option in (
        (0.3, f"-k{random.choice((1, 2, 3, 4, 6, 8, 12, 20))}"),
        (0.9 if is_large else 0.3, f"--effort={random.choice((1e-5, 1e-4, 1e-3, 0.01, 0.1, 2))}"),
        (1.0, f"--threads={random.choice((1,) * 8 + (2, 3))}"),
        (0.3, "--compact"),
        (0.7, "--map"),
        (0.7, "--proof"),
    ):
        if random.random() < chance:
            case.options.append(option)
    if "--proof" in case.options and not case.formula.prefix and random.random() < 0.3:
        case.options.append("--binary-proof")
    if random.random() < 0.15 and (candidates := freezable(case.formula)):
        if random.random() < 0.2:
            case.options.append("--freeze=all")
        else:
            case.frozen = random.sample(candidates, random.randint(1, min(6, len(candidates))))
    if random.random() < 0.1:
        case.xors = [_xor(random, case.formula) for _ in range(random.randint(1, 4))]
    if random.random() < 0.1:
        # The formula then counts as large, and is looked at through excerpts.
        case.options.append(f"--set=schedule.large={random.choice((0, 30, 100))}")
    return case


def _xor(random: Random, formula: Formula) -> Clause:
    """With an innermost variable, or else most would end in a universal one and be false."""
    innermost = random.choice(formula.closed_prefix()[-1][1])
    others = sorted(formula.occurring() - {innermost})
    chosen = random.sample(others, min(len(others), random.randint(0, _LONGEST_XOR - 1)))
    return [random.choice((v, -v)) for v in (innermost, *chosen)]


def freezable(formula: Formula) -> list[int]:
    """The variables that occur and that no universal variable precedes."""
    inner = formula.prefix[1:] if formula.prefix and formula.prefix[0][0] == "e" else formula.prefix
    return sorted(formula.occurring().difference(v for _, block in inner for v in block))


def _pass_options(random: Random, passes: list[str]) -> list[str]:
    deciding = [name for name in passes if name in _DECIDING]
    others = [name for name in passes if name not in _DECIDING]
    style = random.random()
    if style < 0.1:
        return []
    if style < 0.3:
        disabled = deciding + random.sample(others, min(len(others), random.randint(0, 2)))
        return [f"--disable={','.join(disabled)}"] if disabled else []
    if style < 0.55:
        chosen = random.sample(passes, min(len(passes), random.randint(1, 2)))
    else:
        share = random.uniform(0.2, 0.8)
        chosen = [name for name in (others if style < 0.85 else passes) if random.random() < share]
    return [f"--passes={','.join(chosen) or 'none'}"]
