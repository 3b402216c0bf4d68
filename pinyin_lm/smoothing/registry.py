"""The methods by name, with options after colons: `katz:discounts=local:threshold=7`."""

from __future__ import annotations

from typing import Any

from pinyin_lm.errors import InputError
from pinyin_lm.smoothing import good_turing, interpolation, katz, kneser_ney, witten_bell
from pinyin_lm.smoothing.method import Method, Option, options_of

METHODS: dict[str, type[Method]] = {
    "modified-kneser-ney": kneser_ney.ModifiedKneserNey,
    "kneser-ney": kneser_ney.KneserNey,
    "scb-kneser-ney": kneser_ney.ScbKneserNey,
    "wordclass-kneser-ney": kneser_ney.WordClassKneserNey,
    "katz": katz.Katz,
    "improved-katz": katz.ImprovedKatz,
    "scb-katz": katz.ScbKatz,
    "wordclass-katz": katz.WordClassKatz,
    "deleted-interpolation": interpolation.DeletedInterpolation,
    "witten-bell": witten_bell.WittenBell,
    "add-one": witten_bell.AddOne,
    "good-turing": good_turing.GoodTuring,
    "wb-a": witten_bell.WittenBellA,
    "wb-c": witten_bell.WittenBellC,
    "yh-a": witten_bell.YuHuangA,
    "yh-b": witten_bell.YuHuangB,
}


def method_named(specification: str) -> Method:
    """The method that a name and its options describe."""
    name, *settings = specification.split(":")
    if name not in METHODS:
        raise InputError(f"unknown smoothing {name!r}; choose from {', '.join(METHODS)}")
    options = options_of(METHODS[name])
    texts = {key: "fit" for key, option in options.items() if option.fit == "by default"}
    for key, _, text in (setting.partition("=") for setting in settings):
        if key not in options:
            raise InputError(f"{name} has no option {key!r}; it has {', '.join(options) or 'none'}")
        texts[key] = text
    to_fit = tuple(key for key, text in texts.items() if text == "fit" and options[key].fit)
    values = {key: _value(key, texts[key], options[key]) for key in texts if key not in to_fit}
    method = METHODS[name](to_fit=to_fit, **values)
    if to_fit and method.guidance and method.guidance.printed:
        raise InputError(f"{name} as printed has no perplexity to fit by; give a number")
    return method


def _value(key: str, text: str, option: Option) -> Any:
    if option.choices:
        if text not in option.choices:
            raise InputError(f"{key} must be {' or '.join(option.choices)}, not {text!r}")
        return text
    kind = int if isinstance(option.default, int) else float
    fewest, most = option.sizes or (1, 1)
    try:
        numbers = tuple(map(kind, text.split("/")))
    except ValueError:
        numbers = ()
    if fewest <= len(numbers) <= most and all(option.low <= n <= option.high for n in numbers):
        return numbers if option.sizes else numbers[0]
    many = f"{most if fewest == most else f'up to {most}'} numbers, with / between them,"
    one = "a whole number" if kind is int else "a number"
    raise InputError(
        f"{key} must be {many if option.sizes else one} from {option.low:g} to {option.high:g}"
        f"{', or fit' if option.fit else ''}, not {text!r}"
    )


def describe(method: Method) -> str:
    """The specification that gives this method again, with no fitting."""
    name = next(name for name, kind in METHODS.items() if kind is type(method))
    for key, option in options_of(type(method)).items():
        value = getattr(method, key)
        if value != option.default or option.fit == "by default":
            numbers = value if option.sizes else [value]
            name += f":{key}={value if option.choices else '/'.join(f'{n:.6g}' for n in numbers)}"
    return name
