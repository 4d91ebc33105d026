// Specs that reach the corners of the page.

/** Every operator, negative ranges, inputs of each type, and an input that the plant limits. */
export const ARITHMETIC = `
net arithmetic;
var x: -3..4 = 0, y: -2..2 = 1, mode: {slow, fast} = slow;
input gear: {low, mid, top}, knob: -1..2, on: bool, pressed: bool;
assume !(on && gear == top);
place stock = 2, used;
ctrl transition up when on || knob > 0 do x := x + (if mode == fast then 2 else 1);
ctrl transition down do x := x - 1;
ctrl transition halve when y != 0 do x := x / 2, y := x % 3 - 1;
ctrl transition scale when x % -2 == -1 do x := x * y;
ctrl transition take: stock -> used when gear != low;
ctrl transition swap do mode := if mode == slow then fast else slow;
unctrl transition refill: used -> stock do y := -y;
unctrl transition slip when x == 3 do x := 4;
allow swap only when count(i in 1..2: x == i || y == -i) < 2 && !enabled(slip);
forbid x == 4 && used == 2;
output lamp = pressed && x > 0;
output twice = 2 * x;
`;

/** The plant chooses among edges, in two automata at once. */
export const CHANCE = `
net chance;
ctrl transition toss, again;
unctrl transition land;
automaton coin[i in 1..2] {
    state held, flying, heads, tails;
    edge toss: held -> flying;
    edge land: flying -> heads, flying -> tails;
    edge again: heads -> held, tails -> held;
}
requirement rounds {
    var done: 0..3 = 0;
    edge again do done := (done + 1) % 4;
}
allow again only when coin[1].heads || coin[2].tails || rounds.done < 3;
`;

export const DOOR = `
net door;
input key: bool, alarm: bool;
automaton leaf {
    state shut, open;
    ctrl transition swing: shut -> open;
    ctrl transition close: open -> shut;
}
automaton saw {
    state still, spinning, cutting;
    ctrl transition start: still -> spinning;
    unctrl transition bite: spinning -> cutting;
    unctrl transition done: cutting -> still;
}
def calm = !alarm && key;
allow unlocked: leaf.swing only when calm && leaf.shut;
forbid fingers: leaf.open && saw.cutting;
output green = leaf.open;
`;

/** Counts that a JavaScript number would round. */
export const HUGE = `
place heap = 9007199254740993, cart;
ctrl transition dig: heap -> cart;
unctrl transition tip: cart -> heap;
forbid low: heap < 9007199254740991;
`;

export const MARKUP = "</script><b id=odd>&amp;\"'<!--,=:#%";

export const ODD_NAMES = `
net \`${MARKUP}\`;
place \`${MARKUP}p\` = 1, \`state\`, \`größe 1\`;
ctrl transition \`${MARKUP}t\`: \`${MARKUP}p\` -> \`state\`;
ctrl transition \`__proto__\`: \`state\` -> \`größe 1\`;
unctrl transition \`a b\`: \`state\` -> \`${MARKUP}p\`;
forbid \`${MARKUP}r\`: \`größe 1\`;
`;
