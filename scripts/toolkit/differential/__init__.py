"""The differential tester: random cases, judged by other solvers, and shrunk when they fail."""
