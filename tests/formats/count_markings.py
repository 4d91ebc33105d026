"""Print how many markings of a PNML net pm4py and SNAKES reach by their own firing rules."""

import sys
import warnings
from pathlib import Path

import pm4py
import snakes.nets
import snakes.pnml
from pm4py.objects.petri_net import semantics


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
    file = Path(sys.argv[1])
    print(f"pm4py {count_with_pm4py(file)} snakes {count_with_snakes(file)}")
