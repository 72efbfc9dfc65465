"""Learning on a model's responses, as the workflow does it and `learn` cannot, and a judgement."""

from types import SimpleNamespace

from reliability import Learner
from reliability.events.names import ONLY
from reliability.learning.decision import Judgement
from reliability.learning.loop import LearningLoop, LearningProblem
from reliability.learning.rounds import PfRounds
from reliability.learning.stopping import StoppingRule


class _OfResponses(Learner):
    __init__ = LearningLoop.__init__


def responses_learner(fit, budget):
    problem = LearningProblem(fit.inputs.names, lambda _: PfRounds(fit))
    return _OfResponses(problem, StoppingRule(budget, 0.05))


def values_of(problem, x):
    values = problem.g(x)
    return values if isinstance(values, dict) else {ONLY: values}


def learn_responses(fit, model, x, budget):
    learner = responses_learner(fit, budget)
    learner.tell(x, model(x))
    while not learner.done:
        learner.tell(x := learner.ask(), model(x))
    return learner.result()


def judgement(*targets, reasons=()):
    """Of a pf of 1e-3, within ±10%."""
    found = SimpleNamespace(pf=1e-3, lower=0.9e-3, upper=1.1e-3, reasons=reasons)
    return Judgement(found, targets)
