"""An algorithm remembers how it was made, so that a run can start afresh from the same call."""

import copy
import inspect
import random
import sys
from abc import ABCMeta
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from s3mor.algorithms.guard import Guard
from s3mor.objectives.base import Objective


@dataclass
class Recipe:
    """The constructor's arguments, and the attributes that were set since, between steps."""

    args: tuple[Any, ...]
    kwargs: dict[str, Any]
    by_caller: dict[str, Any] = field(default_factory=dict)
    by_itself: dict[str, Any] = field(default_factory=dict)  # as by a method that configures it


class Remembering(ABCMeta):
    def __call__(cls, *args: Any, **kwargs: Any) -> Any:
        recipe = Recipe(*_copied(args, kwargs))
        made = super().__call__(*args, **kwargs)
        made.recipe = recipe
        return made

    @property
    def __signature__(cls) -> inspect.Signature:
        """That of the constructor. Otherwise help() would show that of `__call__`."""
        return inspect.Signature([*inspect.signature(cls.__init__).parameters.values()][1:])  # type: ignore[misc]


class Rebuildable(metaclass=Remembering):
    """An object whose constructor can be called again, and whose parameters cannot be changed."""

    recipe: Recipe
    _guard: Guard

    def clone(self, **changes: Any) -> Self:
        """Return a new algorithm, made from the same arguments but for the keywords given here."""
        args, kwargs = _copied(self.recipe.args, self.recipe.kwargs)
        if changes:  # some of which may have been given by position
            call = type(self).__signature__.bind_partial(*args)
            call.arguments |= {name: changes.pop(name) for name in changes.keys() & call.arguments}
            args = call.args
        twin = type(self)(*args, **kwargs | changes)
        settings = {} if self._guard.used else self.recipe.by_itself  # in live use they are state
        for name, value in (settings | self.recipe.by_caller).items():
            setattr(twin, name, copy.deepcopy(value))
        return twin

    def __setattr__(self, name: str, value: Any) -> None:
        if "recipe" in self.__dict__ and not self._guard.busy:  # made, and not in a step
            constructors = [kind for kind in type(self).__mro__ if isinstance(kind, Remembering)]
            if any(name in kind.__signature__.parameters for kind in constructors):
                raise AttributeError(
                    f"the parameters of {self!r} are fixed. Make a new one with {name}={value!r}."
                )
            if sys._getframe(1).f_locals.get("self") is self:  # noqa: SLF001
                self.recipe.by_itself[name] = value
            else:
                self.recipe.by_caller[name] = value
        object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        """Write the call that made it, as a line of Python. An objective is abridged."""
        call = type(self).__signature__.bind(*self.recipe.args, **self.recipe.kwargs)
        arguments: list[str] = []
        for name, value in call.arguments.items():
            kind = call.signature.parameters[name].kind
            if kind is inspect.Parameter.VAR_POSITIONAL:
                arguments += map(_written, value)
            else:
                named = value if kind is inspect.Parameter.VAR_KEYWORD else {name: value}
                arguments += [f"{key}={_written(given)}" for key, given in named.items()]
        return f"{type(self).__name__}({', '.join(arguments)})"


def _written(value: Any) -> str:
    return f"{type(value).__name__}(...)" if isinstance(value, Objective) else repr(value)


def _copied(args: tuple[Any, ...], kwargs: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Copy the arguments that a run is sure to change. The others may be too large to copy."""

    def kept(value: Any) -> Any:
        if isinstance(value, Rebuildable):
            return value.clone()
        if isinstance(value, random.Random | np.random.Generator | np.random.RandomState):
            return copy.deepcopy(value)
        return value.copy() if isinstance(value, Objective) else value

    return tuple(map(kept, args)), {name: kept(value) for name, value in kwargs.items()}
