"""A porter's CFO in plain float64, from docs/specification.md alone: what the porting page's adapter imports."""

from math import sqrt

HUGE = 1e300


def cfo(f, lo, hi, nt=1000, m=None, g=4):
    limits = {6: 14, 10: 12, 15: 10, 20: 8, 30: 6}
    m = m or next((most for nd, most in limits.items() if len(lo) <= nd), 4)
    runs = [run(f, lo, hi, nt, n, k / (g - 1)) for n in range(2, m + 1, 2) for k in range(g)]
    winner, to_beat = runs[0], -HUGE
    for one in runs:
        if one[0] >= to_beat:
            winner, to_beat = one, one[0]
    return winner[0], sum(one[1] for one in runs), winner[2]


def run(f, lo, hi, nt, n, gamma):
    axes = range(len(lo))
    r = [[lo[i] + gamma * (hi[i] - lo[i]) for i in axes] for _ in range(n * len(lo))]
    for i in axes:
        for k in range(n):
            r[i * n + k][i] = lo[i] + k * ((hi[i] - lo[i]) / (n - 1))
    fitness = [f(x) for x in r]
    a = [[0.0] * len(lo) for _ in r]
    best, b = note_best(fitness[0], r[0], fitness, r)
    frep, tops = 0.5, []
    for j in range(1, nt + 1):
        previous = r
        r = [[x[i] + pull[i] for i in axes] for x, pull in zip(previous, a, strict=True)]
        r = retrieve(r, previous, lo, hi, frep)
        fitness = [f(x) for x in r]
        a = [acceleration(p, r, fitness) for p in range(len(r))]
        best, b = note_best(best, b, fitness, r)
        frep = 0.05 if frep + 0.1 > 1 else frep + 0.1
        if j % 20 == 0:
            lo = [lo[i] + (b[i] - lo[i]) / 2 for i in axes]
            hi = [hi[i] - (hi[i] - b[i]) / 2 for i in axes]
            r = retrieve(r, previous, lo, hi, frep)
        tops.append(note_best(-HUGE, None, fitness, r)[0])
        if j >= 35 and abs(add(tops[-25:]) / 25 - tops[-1]) <= 0.000001:
            break
    return best, len(r) * (j + 1), b


def add(terms):
    """Python's own `sum` makes up for rounding."""
    total = 0.0
    for term in terms:
        total += term
    return total


def acceleration(p, r, fitness):
    a = [0.0] * len(r[p])
    for k in range(len(r)):
        offset = [there - here for there, here in zip(r[k], r[p], strict=True)]
        s = add([x * x for x in offset])
        d = fitness[k] - fitness[p]
        m = (0 if d < 0 else 1) * d
        if k != p and s != 0:
            distance = sqrt(s)
            a = [so_far + x * m / distance for so_far, x in zip(a, offset, strict=True)]
    return a


def note_best(best, b, fitness, r):
    for value, x in zip(fitness, r, strict=True):
        if value >= best:
            best, b = value, x
    return best, b


def retrieve(r, previous, lo, hi, frep):
    def inside(x, was, low, high):
        if x < low:
            x = max(low + frep * (was - low), low)
        if x > high:
            x = min(high - frep * (high - was), high)
        return x

    return [list(map(inside, x, was, lo, hi)) for x, was in zip(r, previous, strict=True)]
