"""examples/philosophers.pnc for libFAUDES. Prints the number of states of the supervisor."""

import sys

import faudes  # type: ignore[import-untyped]


def automaton(moves: list[tuple[str, str, str]]) -> faudes.Generator:
    """The first move starts at the initial state, which is the only marked one."""
    result = faudes.Generator()
    for source, event, target in moves:
        for state in (source, target):
            if not result.ExistsState(state):
                result.InsState(state)
        result.InsEvent(event)
        result.SetTransition(source, event, target)
    result.SetInitState(moves[0][0])
    result.SetMarkedState(moves[0][0])
    result.StateNamesEnabled(False)
    return result


def main(count: int) -> None:
    parts = []
    controllable = faudes.EventSet()
    for own in range(count):
        other = (own - 1) % count
        fork = [
            ("free", f"left{own}", "held"),
            ("held", f"release{own}", "free"),
            ("free", f"right{other}", "lent"),
            ("lent", f"release{other}", "free"),
        ]
        philosopher = [
            ("thinking", f"left{own}", "waiting"),
            ("waiting", f"right{own}", "eating"),
            ("eating", f"release{own}", "thinking"),
        ]
        parts += [automaton(fork), automaton(philosopher)]
        controllable.Insert(f"left{own}")
        controllable.Insert(f"right{own}")

    plant = parts[0]
    for part in parts[1:]:
        product = faudes.Generator()
        product.StateNamesEnabled(False)
        faudes.Parallel(plant, part, product)
        plant = product

    # The specification allows everything: what is asked for is that the plant never blocks.
    events = [f"{verb}{own}" for own in range(count) for verb in ("left", "right", "release")]
    anything = automaton([("any", event, "any") for event in events])
    supervisor = faudes.Generator()
    supervisor.StateNamesEnabled(False)
    faudes.SupCon(plant, controllable, anything, supervisor)
    print(supervisor.Size())


if __name__ == "__main__":
    main(int(sys.argv[1]))
