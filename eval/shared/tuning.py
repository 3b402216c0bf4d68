"""Searching for the values of some settings that give the fewest errors."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter


def assign(settings: object, name: str, value: object) -> None:
    """Changes a frozen object."""
    name, _, field = name.partition(".")
    if field:
        value = getattr(settings, name)._replace(**{field: value})
    object.__setattr__(settings, name, value)


def coordinate_search(
    settings: object, trials: Mapping[str, Sequence[float]], errors: Callable[[], float]
) -> None:
    """Tries each field's values in turn, keeps the best, and prints what it found.

    `settings` is one of the package's frozen settings objects, and is changed in this process only.
    A name such as "limits.beam" is for a field of a named tuple among the settings. A value must do
    strictly better than the present one to replace it.
    """
    fewest = errors()
    print(f"{type(settings).__name__} as shipped: {fewest:.3f}")
    for name, values in trials.items():
        shipped = best = attrgetter(name)(settings)
        results = {}
        for value in values:
            assign(settings, name, value)
            results[value] = fewest if value == best else errors()
            if results[value] < fewest:
                best = value
                fewest = results[value]
        assign(settings, name, best)
        tried = ", ".join(f"{value:g}: {result:.3f}" for value, result in results.items())
        print(f"    {name} = {best:g}  # shipped: {shipped:g}; {tried}", flush=True)
