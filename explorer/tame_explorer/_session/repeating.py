"""Taking the way to a result again, on another problem with the same nodes."""

from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from itertools import accumulate, islice
from typing import Any, NamedTuple

import tame
from tame_explorer._engine import AUTO, memory
from tame_explorer._jobs.worker import Task
from tame_explorer._session.estimates import seconds
from tame_explorer._session.records import FRONTIER, SOLVE, Outcome, as_dict
from tame_explorer._session.refining import refinement_job
from tame_explorer._session.solving import solving_memory
from tame_explorer._session.stepping import step_job


class _Leg(NamedTuple):
    """A step or a pass. `take` is given the problem, what the last leg made, and the engine's hooks."""

    name: str
    seconds: float
    take: Callable[..., Any]


def seconds_to_repeat(result: Outcome) -> float:
    return sum(leg.seconds for leg in _legs(result))


def repeat(result: Outcome, problem: tame.Problem, title: str, task: Task) -> tame.Alignment:
    """Each leg has the pins that it had. Progress is one fraction of the whole, and is called `title`."""
    legs, made, done = _legs(result), None, 0.0
    starts = [0.0, *accumulate(leg.seconds for leg in legs)]

    def report(k: int, _: str, fraction: float | None = None) -> None:
        nonlocal done
        done = max(done, (starts[k] + (fraction or 0) * legs[k].seconds) / (starts[-1] or 1))
        task.progress(f"{title}: {legs[k].name}", done)

    # Step 0 has no leg of its own if a step follows, and takes its form from that one.
    pins = result.pins[-len(legs) :]
    with task.turn("solve" if result.solution else "sweep", _memory(result, task)):
        for k, (leg, held) in enumerate(zip(legs, pins, strict=True)):
            made = leg.take(held.onto(problem), made, progress=partial(report, k), cancel=task.cancel)
            if task.cancel.is_set():  # a solve that is stopped returns its best so far
                raise tame.Cancelled("Stopped.")
            report(k, leg.name, 1)
        return _alignment(made)


def _legs(result: Outcome) -> list[_Leg]:
    problem, path = result.alignment.problem, list(enumerate(result.path))
    legs = [
        _Leg(f"step {k}", seconds(problem, *step_job(settings)), partial(_step, settings, min(k, 1)))
        for k, settings in path[1:] or path
    ]
    for options in result.passes:
        method, effort = options["method"], options.get("effort", 1.0)
        if method in (SOLVE, FRONTIER):
            take = _solve if method == SOLVE else _frontier_point
            legs.append(_Leg("solving", seconds(problem, method, effort), partial(take, options)))
        else:
            legs.append(
                _Leg("refining", seconds(problem, *refinement_job(options)), partial(_refine, options))
            )
    return legs


def _memory(result: Outcome, task: Task) -> int:
    """The most that any leg claims."""
    problem = result.alignment.problem
    needs = [
        memory.estimate(problem, each.constraint, each.beta == AUTO)
        for each in result.path[1:] or result.path
    ]
    return max(needs, default=solving_memory(task, problem))


def _step(settings: tame.Settings, count: int, problem: tame.Problem, start: Any, **hooks: Any) -> Any:
    return _last(
        tame.iterate(problem, start=start, iterations=count, tolerance=0, **as_dict(settings), **hooks)
    )


def _refine(options: dict[str, Any], problem: tame.Problem, start: Any, **hooks: Any) -> Any:
    arguments = {name: value for name, value in options.items() if name != "stop_after"}
    start = start.alignment if isinstance(start, tame.Solution) else start
    return _last(islice(tame.refine(problem, start, **arguments, **hooks), options.get("stop_after")))


def _solve(options: dict[str, Any], problem: tame.Problem, start: Any, **hooks: Any) -> Any:
    return tame.solve(problem, options["alpha"], options["effort"], start=start, **hooks)


def _frontier_point(options: dict[str, Any], problem: tame.Problem, _: Any, **hooks: Any) -> Any:
    points = tame.frontier(problem, options.get("effort", 1.0), **hooks)
    return _last(islice(points, options.get("point", 0) + 1))


def _last(items: Iterable[Any]) -> Any:
    """Without holding the others, each of which may have a whole X."""
    return deque(items, maxlen=1).pop()


def _alignment(made: Any) -> tame.Alignment:
    return made if isinstance(made, tame.Alignment) else made.alignment
