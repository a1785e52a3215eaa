"""The steps of a build, which stop at the first fault or, for `check`, go on with all that does not depend on it."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn, ParamSpec, TypeVar, cast

from regional_model.errors import InputError

P = ParamSpec("P")
T = TypeVar("T")
MOST_RETRIES = 40  # of a step on parts of its items


class Waiting(BaseException):
    """A step has come to something that is missing. No handler of errors may take this for one."""


class Missing:
    """The result of a step that failed or waits. Its attributes are missing too, and a step that uses it waits."""

    def __getattr__(self, name: str) -> "Missing":
        return self._wait() if name.startswith("__") else self

    def _wait(self, *_: object, **__: object) -> NoReturn:
        raise Waiting

    __call__ = __getitem__ = __iter__ = __len__ = __bool__ = __contains__ = _wait
    __eq__ = __hash__ = __str__ = __fspath__ = _wait


MISSING: Any = Missing()


def require(*values: object) -> None:
    """Make the current step wait if any of these is missing."""
    if any(value is MISSING for value in values):
        raise Waiting


def require_columns(frame: Any, names: Iterable[str]) -> None:
    """Make the current step wait for the maps that gave no column."""
    require(*(frame.get(name, MISSING) for name in names))


def or_else(value: T, stand_in: T) -> T:
    return stand_in if value is MISSING else value


class Steps:
    """Steps are named for the part of the inputs that they check, and may share a name."""

    def __init__(self, keep_going: bool = False) -> None:
        self.keep_going = keep_going
        self.problems: list[str] = []
        self.waiting: list[str] = []

    def do(self, name: str, function: Callable[P, T], *arguments: P.args, **keywords: P.kwargs) -> T:
        """The function's result. When keeping going that may be MISSING, and so is for use in other steps only."""
        try:
            require(*arguments, *keywords.values())
            return function(*arguments, **keywords)
        except Waiting:
            if name not in self.waiting:
                self.waiting.append(name)
        except InputError as error:
            self.fail(error)
        return cast(T, MISSING)

    def do_all(self, name: str, function: Callable[[Sequence[str]], T], items: Sequence[str]) -> T:
        """For a function that stops at the first bad item: the others are found by halving."""
        result = self.do(name, function, items)
        failed, retries = [items] if result is MISSING and items is not MISSING else [], 0
        while failed and retries < MOST_RETRIES:
            if middle := len(part := failed.pop()) // 2:
                failed += [half for half in (part[middle:], part[:middle]) if self.do(name, function, half) is MISSING]
                retries += 2
        return result

    def fail(self, error: InputError) -> None:
        if not self.keep_going:
            raise error
        if str(error) not in self.problems:
            self.problems.append(str(error))
