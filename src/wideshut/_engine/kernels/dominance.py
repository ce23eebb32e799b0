"""Which lists lie within others."""

from wideshut._engine.kernels.arrays import Lists
from wideshut._model.types import Floats, Indices


def find_supersets(
    lists: Lists,
    holders: Lists,
    keys: Floats,
    wanted: Indices,
    inner: Indices,
    first: int,
    effort: int,
) -> int:
    """For each list from `first` on, look for `wanted` others that contain it at no higher key.

    Each that is found is counted off, and gets the list as its `inner`. Of two that are the same
    in all, only the earlier contains the later. Members are ascending, and `holders` is the
    transpose. Gives the list at which the `effort` ran out.
    """
    starts, members = lists.starts, lists.members
    for own in range(first, len(keys)):
        if effort < 0:
            return own
        size, rarest, fewest = starts[own + 1] - starts[own], 0, len(keys) + 1
        for member in members[starts[own] : starts[own + 1]]:
            if holders.starts[member + 1] - holders.starts[member] < fewest:
                rarest, fewest = member, holders.starts[member + 1] - holders.starts[member]
        if not size:
            continue
        effort -= size + fewest
        for other in holders.members[holders.starts[rarest] : holders.starts[rarest + 1]]:
            spare = starts[other + 1] - starts[other] - size
            if spare < 0 or keys[other] > keys[own]:
                continue
            if not spare and keys[other] == keys[own] and other >= own:
                continue
            mine, theirs = starts[own], starts[other]
            while mine < starts[own + 1] and spare >= 0 and members[theirs] <= members[mine]:
                if members[theirs] == members[mine]:
                    mine += 1
                else:
                    spare -= 1
                theirs += 1
            effort -= theirs - starts[other]
            if mine == starts[own + 1]:
                inner[other] = own
                wanted[own] -= 1
                if not wanted[own]:
                    break
    return len(keys)
