"""What the tests of stored plans and journals share, whatever their format."""

import hashlib
import warnings

import wideshut as ws


class Upgraded:
    """A later release of any strategy: it buys early an item that no stored period did."""

    def __init__(self):
        self.history = None

    def objection(self, problem, advice, /):
        return None

    def start(self, problem, prices, advice, rng, /):
        self.history = [list(run) for run in advice.runs]
        return ws.Opening(ws.CheapestPolicy(), upfront=(2,))

    def guarantee(self, problem, prices, advice, /):
        return ws.Guarantee(factor=9)


def lines(path):
    return path.read_text("utf-8").splitlines()


def reopen(plan, folder, **flags):
    """The run, and whether it warned that the strategy now decides differently."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ws.WideshutWarning)
        live = ws.LiveRun(plan, folder / "journal.db", **flags)
    return live, any("replay differs" in str(each.message) for each in caught)


def holds(now, then):
    """Whether `now` has all that `then` had. A later release may add fields."""
    if isinstance(then, dict):
        return all(name in now and holds(now[name], then[name]) for name in then)
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def keyed_answers(folder):
    """The stored answer to each line that had a key."""
    pairs = zip(lines(folder / "lines.jsonl"), lines(folder / "answers.jsonl"), strict=True)
    return {line: reply for line, reply in pairs if '"key"' in line}


def digest_of(stored):
    files = sorted(stored.glob("*/*"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
