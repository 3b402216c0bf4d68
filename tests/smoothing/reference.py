"""Every method again, slowly, one probability at a time, as the papers write them."""

import math
from collections import Counter, defaultdict
from functools import cache
from statistics import linear_regression

from helpers import head_key, plain_counts, rear_key

from pinyin_lm.text.symbols import START_ID

UNIFORM = ("good-turing", "wb-a", "wb-c", "yh-a", "yh-b")
INTERPOLATED = ("modified-kneser-ney", "deleted-interpolation")


def katz_discounts(n, k=5):
    if not all(n[r] for r in range(1, k + 2)) or (k + 1) * n[k + 1] == n[1]:
        return None
    common = (k + 1) * n[k + 1] / n[1]
    d = {r: ((r + 1) * n[r + 1] / n[r] / r - common) / (1 - common) for r in range(1, k + 1)}
    return d if all(0 < value <= 1 for value in d.values()) else None


def simple_good_turing(n):
    if not (n[1] and n[2]):
        return None
    rs = sorted(n)
    around = zip([0, *rs], rs, [*rs[1:], 2 * rs[-1] - rs[-2]])
    z = [math.log(n[r] / (0.5 * (t - q))) for q, r, t in around]
    slope, intercept = linear_regression([math.log(r) for r in rs], z)
    if slope >= -1:
        return None
    stars, on_the_line = {}, False
    for r in rs:
        y = (
            (r + 1)
            * math.exp(intercept + slope * math.log(r + 1))
            / math.exp(intercept + slope * math.log(r))
        )
        x = (r + 1) * n[r + 1] / n[r]
        spread = 1.96 * math.sqrt((r + 1) ** 2 * n[r + 1] / n[r] ** 2 * (1 + n[r + 1] / n[r]))
        on_the_line = on_the_line or not n[r + 1] or abs(x - y) <= spread
        stars[r] = y if on_the_line else x
    scale = (sum(r * n[r] for r in rs) - n[1]) / sum(stars[r] * n[r] for r in rs)
    return {r: star * scale for r, star in stars.items()}


def reference_model(specification, sentences, order, size):
    """A function (word, history) -> probability."""
    name, *options = specification.split(":")
    words = [w for w in range(size) if w != START_ID]
    raw = plain_counts(sentences, order)
    preceded = Counter(ngram[1:] for ngram in raw)
    after, n_of = defaultdict(dict), defaultdict(Counter)
    for ngram, count in raw.items():
        if "kneser-ney" in name and len(ngram) < order and ngram[0] != START_ID:
            count = preceded[ngram]
        after[ngram[:-1]][ngram[-1]] = count
        n_of[len(ngram)][count] += 1

    @cache
    def kept(history):
        seen, n = after[history], n_of[len(history) + 1]
        N, T, U = sum(seen.values()), len(seen), len(words) - len(seen)
        if U == 0:
            return {w: c / N for w, c in seen.items()}
        if "katz" in name and (d := katz_discounts(n)):
            if "discounts=local" in options:
                d = katz_discounts(Counter(seen.values())) or d
            if name == "improved-katz":
                f = (
                    0.25
                    if N <= 5
                    else 0.5
                    if N <= 15
                    else 0.75
                    if N <= 25
                    else 1
                    if N <= 50
                    else 1.5
                )
                d = {r: min(1, f * value) for r, value in d.items()}
            frees = any(d.get(c, 1) < 1 for c in seen.values())
            return {w: d.get(c, 1) * c / (N if frees else N + 1) for w, c in seen.items()}
        if name == "good-turing" and (star := simple_good_turing(n)):
            frees = sum(star[c] for c in seen.values()) < N
            return {w: star[c] / N if frees else c / (N + 1) for w, c in seen.items()}
        if name == "modified-kneser-ney" and all(n[r] for r in (1, 2, 3, 4)):
            y = n[1] / (n[1] + 2 * n[2])
            D = [0, 1 - 2 * y * n[2] / n[1], 2 - 3 * y * n[3] / n[2], 3 - 4 * y * n[4] / n[3]]
            if min(D[1:]) > 0:
                return {w: (c - D[min(c, 3)]) / N for w, c in seen.items()}
        if "kneser-ney" in name and name != "modified-kneser-ney" and n[1] and n[2]:
            return {w: (c - n[1] / (n[1] + 2 * n[2])) / N for w, c in seen.items()}
        dB = 0.5 * min(N / (N + 2 * U), (N + 2) / (2 * U))
        factor = {
            "witten-bell": N / (N + T),
            "wb-c": N / (N + T),
            "add-one": N / (N + 1),
            "wb-a": N / (N + 1),
            "yh-a": (N + 1 - 0.5) / (N + 1),
            "yh-b": (N + 1 - U * dB) / (N + 1),
            "deleted-interpolation": 0.5,
        }.get(name)
        return {w: factor * c / N if factor else (c - 0.5) / N for w, c in seen.items()}

    link = key_model(raw, words)
    weight = 0.66 if "katz" in name else 0.60
    guided = name.startswith(("scb", "wordclass"))
    printed = "formula=printed" in options

    @cache
    def lower(word, history):
        if not history or name in UNIFORM:
            return 1 / len(words)
        if len(history) > 1 or not guided or printed:
            return p(word, history[1:])
        within = p(word, ()) / sum(p(w, ()) for w in words if head_key(w) == head_key(word))
        guide = link(rear_key(history[0]), head_key(word)) * within
        return weight * p(word, ()) + (1 - weight) * guide

    @cache
    def p(word, history):
        seen = kept(history) if after[history] else {}
        mass = 1 - sum(seen.values())
        if name in INTERPOLATED:
            return seen.get(word, 0) + mass * lower(word, history)
        if word in seen:
            return seen[word]
        unseen = sum(lower(w, history) for w in words if w not in seen)
        if printed and len(history) == 1:
            pair = link(rear_key(history[0]), head_key(word))
            if "katz" in name:  # equations 10 and 11
                return mass * (weight * p(word, ()) / unseen + (1 - weight) * pair)
            return mass / unseen * (weight * p(word, ()) + (1 - weight) * pair)  # 12 and 13
        return mass * lower(word, history) / unseen

    return p


def key_model(raw, words):
    """P(key | key') by back-off Witten-Bell."""
    keys, after, totals = {head_key(w) for w in words}, defaultdict(Counter), Counter()
    for ngram, count in raw.items():
        if len(ngram) == 2:
            after[rear_key(ngram[0])][head_key(ngram[1])] += count
            totals[head_key(ngram[1])] += count

    def witten_bell(key, seen, lower):
        N, T = sum(seen.values()), len(seen)
        if len(keys) == T:
            return seen[key] / N
        if key in seen:
            return seen[key] / (N + T)
        return (T / (N + T) if N else 1) * lower(key) / sum(lower(k) for k in keys - set(seen))

    return lambda before, key: witten_bell(
        key, after[before], lambda k: witten_bell(k, totals, lambda _: 1)
    )
