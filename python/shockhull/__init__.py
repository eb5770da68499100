"""Exact solutions of scalar conservation laws and Hamilton–Jacobi equations, at any time.

State a problem, solve it for a time, and call the solution at any points:

>>> import shockhull as sh
>>> problem = sh.Problem("u^2/2", "if(x<0, 1, 0)", domain=(-1, 1))
>>> solution = problem.solve(1.0)
>>> solution([0.25, 0.75])
array([1., 0.])
>>> solution.shocks[0].position
0.5

Bad input raises ``ValueError``, and a missed tolerance is a :class:`ToleranceWarning`.
"""

from ._core import __version__
from ._dataset import Dataset, Sample
from ._line import Problem, Shock, Shocks, Solution, score
from ._results import Figure, History, Score, Stages, Table, ToleranceWarning, Waves
from ._space import HamiltonJacobi, MeshSolution, PlaneProblem

__all__ = [
    "Dataset",
    "Figure",
    "HamiltonJacobi",
    "History",
    "MeshSolution",
    "PlaneProblem",
    "Problem",
    "Sample",
    "Score",
    "Shock",
    "Shocks",
    "Solution",
    "Stages",
    "Table",
    "ToleranceWarning",
    "Waves",
    "__version__",
    "score",
]
