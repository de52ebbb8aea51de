"""What the parts of a session have in common."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import param


class Part(param.Parameterized):
    """Views read its parameters and call its methods, always on the page's thread.

    Functions named ``job`` run on the worker's thread; they change nothing, and post their answers back.
    """

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.param if name != "name"}

    def clear(self, *names: str) -> None:
        """Put these parameters back to their defaults; without names, all."""
        self.param.update({name: self.param[name].default for name in names or self.values()})


@contextmanager
def together(*parts: param.Parameterized) -> Iterator[None]:
    """No watcher hears of a change to one of these parts before all have been changed."""
    with ExitStack() as stack:
        for part in parts:
            stack.enter_context(param.parameterized.batch_call_watchers(part))
        yield
