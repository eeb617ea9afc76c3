"""Keep each step whole: one thread steps at a time, and a step left half done is never built on."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

Done = TypeVar("Done")


class TooManyVisits(ValueError):
    """The user visited, but every candidate set has been shown already."""


class Guard:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.live = False  # whether this very object, and not its original, has had a live call
        self.used = self.busy = False  # whether a step has ever begun, and has not ended
        self.fault = ""  # what interrupted that step

    def run(self, name: str, step: Callable[..., Done], *arguments: Any) -> Done:
        if self.fault:
            raise ValueError(
                f"{name} cannot go on, since an earlier step was interrupted ({self.fault}). "
                "Start a new one, or resume from a copy."
            )
        if self.busy:  # as from a signal handler
            raise ValueError(f"{name} was called in the middle of a step")
        try:
            self.used = self.busy = True
            done = step(*arguments)
            self.busy = False
        except TooManyVisits:  # raised before anything changes
            self.busy = False
            raise
        except BaseException as error:
            self.fault = f"{type(error).__name__}: {error}".removesuffix(": ")
            raise
        return done

    def __reduce__(self) -> tuple[Any, ...]:
        return Guard, (), {"used": self.used, "fault": self.fault}  # a lock cannot be copied
