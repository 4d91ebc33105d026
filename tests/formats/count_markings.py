"""Print how many markings of a PNML net each named tool reaches by its own firing rule."""

import sys
import warnings
from pathlib import Path

import pm4py
import snakes.nets
import snakes.pnml
from pm4py.objects.petri_net.inhibitor_reset import semantics


def count_with_pm4py(path: Path) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It misses a final marking.
        net, initial, _ = pm4py.read_pnml(str(path), auto_guess_final_marking=True)
    seen, stack = {initial}, [initial]
    while stack:
        marking = stack.pop()
        for transition in semantics.enabled_transitions(net, marking):
            successor = semantics.execute(transition, net, marking)
            if successor not in seen:
                seen.add(successor)
                stack.append(successor)
    return len(seen)


def count_with_snakes(path: Path) -> int:
    graph = snakes.nets.StateGraph(snakes.pnml.loads(path.read_text(encoding="utf-8")))
    graph.build()
    return len(graph)


if __name__ == "__main__":
    counters = {"pm4py": count_with_pm4py, "snakes": count_with_snakes}
    print(*(f"{tool} {counters[tool](Path(sys.argv[1]))}" for tool in sys.argv[2:]))
