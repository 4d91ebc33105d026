"""Runs a function block on the inputs that drive.c printed, and prints the same lines.

blark parses the Structured Text, and the simulator of plx-controls executes it, timers included.
This only hands the tree of the one to the other.

Usage: run_st.py BLOCK.st TRACE
"""

import sys
from pathlib import Path
from typing import Any

import blark
from blark import transform as st
from plx.model.pou import POU
from plx.simulate import SimulationContext

Json = dict[str, Any]

OPERATORS = {"+": "ADD", "-": "SUB", "*": "MUL", "/": "DIV"}
OPERATORS |= {"=": "EQ", "<>": "NE", "<": "LT", "<=": "LE", ">": "GT", ">=": "GE"}
SECTIONS = {
    "InputDeclarations": "input_vars",
    "OutputDeclarations": "output_vars",
    "VariableDeclarations": "static_vars",
    "TemporaryVariableDeclarations": "temp_vars",
}


def named_type(name: str) -> Json:
    if name == "TON":
        return {"kind": "named", "name": name}
    return {"kind": "primitive", "type": name}


def declared_type(spec: Any) -> Json:
    if not isinstance(spec, st.ArraySpecification):
        return named_type(str(spec))
    ends = [{"lower": int(str(it.start)), "upper": int(str(it.stop))} for it in spec.subranges]
    return {"kind": "array", "element_type": named_type(str(spec.type)), "dimensions": ends}


def expression(node: Any) -> Json:
    match node:
        case st.Literal():
            return {"kind": "literal", "value": str(node)}
        case st.SimpleVariable():
            return {"kind": "variable_ref", "name": str(node.name).lower()}
        case st.MultiElementVariable(elements=[st.FieldSelector() as selector]):
            member = str(selector.field)
            return {"kind": "member_access", "struct": expression(node.name), "member": member}
        case st.MultiElementVariable(elements=[st.SubscriptList() as subscripts]):
            indices = [expression(index) for index in subscripts.subscripts]
            return {"kind": "array_access", "array": expression(node.name), "indices": indices}
        case st.ParenthesizedExpression():
            return expression(node.expr)
        case st.UnaryOperation():
            operator = {"NOT": "NOT", "-": "NEG"}[str(node.op)]
            return {"kind": "unary", "op": operator, "operand": expression(node.expr)}
        case st.BinaryOperation():
            operator = OPERATORS.get(str(node.op), str(node.op))
            left, right = expression(node.left), expression(node.right)
            return {"kind": "binary", "op": operator, "left": left, "right": right}
        case st.FunctionCall(parameters=[argument]):
            target = named_type(str(node.name).split("_TO_")[1])
            source = expression(argument.value)
            return {"kind": "type_conversion", "target_type": target, "source": source}
    raise ValueError(f"no expression: {node!r}")


def statements(body: Any) -> list[Json]:
    return [statement(node) for node in body.statements]


def branch(node: Any) -> Json:
    return {"condition": expression(node.if_expression), "body": statements(node.statements)}


def statement(node: Any) -> Json:
    match node:
        case st.AssignmentStatement(variables=[target]):
            value = expression(node.expression)
            return {"kind": "assignment", "target": expression(target), "value": value}
        case st.IfStatement():
            return {
                "kind": "if",
                "if_branch": branch(node),
                "elsif_branches": [branch(clause) for clause in node.else_ifs],
                "else_body": statements(node.else_clause.statements) if node.else_clause else [],
            }
        case st.WhileStatement():
            condition = expression(node.expression)
            return {"kind": "while", "condition": condition, "body": statements(node.statements)}
        case st.CaseStatement():
            cases = [
                {
                    "values": [int(str(it)) for it in case.matches],
                    "body": statements(case.statements),
                }
                for case in node.cases
            ]
            return {"kind": "case", "selector": expression(node.expression), "branches": cases}
        case st.FunctionCallStatement():
            return {
                "kind": "fb_invocation",
                "instance_name": str(node.name).lower(),
                "fb_type": "TON",
                "inputs": {str(it.name): expression(it.value) for it in node.parameters},
            }
    raise ValueError(f"no statement: {node!r}")


def load(path: str) -> tuple[Any, Json]:
    """The block in its initial state, and its declarations."""
    parsed = blark.parse_source_code(Path(path).read_text(encoding="utf-8"))
    [block] = parsed.transform().items
    interface: Json = {section: [] for section in SECTIONS.values()}
    for section in block.declarations:
        for item in section.items:
            name, start = str(item.variables[0].name).lower(), item.init.value
            variable = {"name": name, "data_type": declared_type(item.init.spec)}
            variable["initial_value"] = start and str(start)
            interface[SECTIONS[type(section).__name__]].append(variable)
    networks = [{"statements": statements(block.body)}]
    unit = {"pou_type": "FUNCTION_BLOCK", "name": "block", "networks": networks}
    model = POU.model_validate({**unit, "interface": interface})
    return SimulationContext(model, scan_period_ms=0), interface


def main(path: str, trace: str) -> None:
    plc, interface = load(path)
    # Through the state itself, since a wire may have the name of one of the simulator's methods.
    state = plc._state
    for line in Path(trace).read_text(encoding="utf-8").splitlines():
        given = line.split(" |")[0]
        passed, *values = map(int, given.split())
        plc._clock_ms += passed
        for variable, value in zip(interface["input_vars"], values, strict=True):
            is_bool = variable["data_type"]["type"] == "BOOL"
            state[variable["name"]] = bool(value) if is_bool else value
        plc.scan()
        print(given, "|", *(int(state[it["name"]]) for it in interface["output_vars"]))


if __name__ == "__main__":
    main(*sys.argv[1:])
