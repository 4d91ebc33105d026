// What pnc writes into the page. The Rust files in the folder above make it.

/** An integer; a string where a number would round it. */
export type Exact = number | string;
export type Weighted = [id: number, weight: Exact][];

/** An expression. Its parts come before it in the table. */
export type Term =
  | { is: "sum"; constant: Exact; places: Weighted; parts: Weighted }
  | { is: "product" | "quotient" | "remainder"; parts: [number, number] }
  | { is: "choice"; parts: [test: number, then: number, otherwise: number] }
  | {
      is: "between";
      sum: number;
      low: Exact | null;
      high: Exact | null;
      text: string;
      opposite: string;
      control?: number;
    }
  | { is: "not"; part: number }
  | { is: "all" | "any"; parts: number[] }
  | { is: "named"; name: string; part: number };

export interface Place {
  name: string;
  written: string;
  kind: "tokens" | "bool" | "range" | "enumeration" | "states";
  offset: Exact;
  most: Exact;
  values: string[];
  input: boolean;
  changes: Edge[][] | null;
  wire: boolean;
}

export interface Edge {
  when: number;
  sets: [place: number, value: number][];
}

export interface Transition {
  name: string;
  written: string;
  ctrl: boolean;
  enabling: number;
  effect: Weighted;
  parties: Edge[][];
  bans: number[];
  extra: { term: number; text: string | null; serves: string[] } | null;
  trigger: string | null;
}

export interface Rule {
  name: string;
  kind: "forbid" | "ban" | "deadlock" | "goal";
  text: string;
  quoted: boolean;
  term: number | null;
  asks: boolean;
}

export interface Control {
  name: string;
  kind: string;
  tokens: number;
  constraint: string;
  serves: string[];
}

export interface Part {
  name: string;
  kind: "plant" | "instance" | "automaton" | "requirement" | "process";
  parent: number | null;
  places: number[];
  transitions: number[];
}

export interface Picture {
  svg: string;
  /** For a piece cut out of the net, what its own numbers stand for. Control places follow places. */
  cut: { places: number[]; controls: number[]; transitions: number[] } | null;
}

/** A transition with the number of its outcome, or a new value for an input. */
export type Step = { fire: number; outcome: number } | { set: number; tokens: Exact };

export interface Message {
  message: string;
  notes: string[];
  hints: string[];
}

export interface Review {
  facts: string[];
  verified: string[];
  definitions: [name: string, meaning: string][];
  warnings: Message[];
}

export interface Refusal {
  message: string;
  lines: { text: string; steps: Step[] }[];
  hints: string[];
}

export interface Data {
  name: string;
  places: Place[];
  start: Exact[];
  /** Which initial marking that is, where there are several. */
  chosen: string | null;
  transitions: Transition[];
  rules: Rule[];
  controls: Control[];
  outputs: { name: string; boolean: boolean; value: number }[];
  terms: Term[];
  parts: Part[];
  /** For each part. */
  pictures: (Picture | null)[];
  verdict: { review: Review } | { refusal: Refusal };
}
