// Tokenises specs with VS Code's own TextMate engine.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

interface Token {
  text: string;
  line: string;
  /** The innermost scope, without `.pnc`. */
  scope: string;
}

const GRAMMAR = "syntaxes/pnc.tmLanguage.json";
const SAMPLE = "../tests/sample.pnc";
const KEYWORD = /^(keyword\.control|storage|support|constant\.language)\b/;

const read = (file: string): string => readFileSync(file, "utf8");

const registry = new Registry({
  onigLib: loadWASM(readFileSync("node_modules/vscode-oniguruma/release/onig.wasm")).then(() => ({
    createOnigScanner,
    createOnigString,
  })),
  loadGrammar: (): Promise<ReturnType<typeof parseRawGrammar>> =>
    Promise.resolve(parseRawGrammar(read(GRAMMAR), GRAMMAR)),
});

async function tokenise(file: string): Promise<Token[]> {
  const grammar = await registry.loadGrammar("source.pnc");
  assert.ok(grammar);
  const tokens: Token[] = [];
  let state = INITIAL;
  for (const line of read(file).split("\n")) {
    const result = grammar.tokenizeLine(line, state);
    state = result.ruleStack;
    for (const { startIndex, endIndex, scopes } of result.tokens) {
      const scope = scopes.at(-1)?.replace(/\.pnc$/, "") ?? "";
      tokens.push({ text: line.slice(startIndex, endIndex).trim(), line, scope });
    }
  }
  assert.equal(state.depth, 1, `${file} ends inside a comment or a test`);
  return tokens.filter((token) => token.text !== "");
}

/** Each row is a part of a line, a token on that line, and the token's scope. */
async function assertScopes(file: string, rows: [string, string, string][]): Promise<void> {
  const tokens = await tokenise(file);
  for (const [line, text, scope] of rows) {
    const token = tokens.find((token) => token.line.includes(line) && token.text === text);
    assert.equal(token?.scope, scope, `${text} in ${line}`);
  }
}

void test("every token of every example has a scope", async () => {
  const files = readdirSync("../../examples", { recursive: true, encoding: "utf8" });
  const examples = files.filter((file) => file.endsWith(".pnc"));
  assert.ok(examples.length > 0);
  for (const example of examples) {
    const tokens = await tokenise(`../../examples/${example}`);
    const bare = tokens.filter(({ scope }) => scope === "source" || scope === "meta.test");
    assert.deepEqual(bare, [], example);
  }
});

void test("the cell example has the scopes that themes colour", () =>
  assertScopes("../../examples/cell.pnc", [
    ["net cell", "cell", "entity.name.namespace"],
    ["const M", "M", "variable.other.constant"],
    ["const M", "3", "constant.numeric"],
    ["place idle", "place", "storage.type"],
    ["place idle", "1", "constant.numeric"],
    ["place idle", "..", "keyword.operator.range"],
    ["transition finish", "unctrl", "storage.modifier"],
    ["transition finish", "finish", "entity.name.function"],
    ["transition finish", "->", "keyword.operator.arrow"],
    ["invariant machine", "machine", "entity.name.label"],
    ["forbid no_robot", "any", "support.function"],
    ["forbid no_robot", "&&", "keyword.operator.logical"],
  ]));

void test("a word's scope depends on where it stands", () =>
  assertScopes(SAMPLE, [
    ["place fire", "fire", "variable.other"],
    ["place fire", "always", "variable.other"],
    ["place fire", "placement", "variable.other"],
    ["place idle", "`in use`", "variable.other.quoted"],
    ["place idle", "größe", "variable.other"],
    ["fire feed", "fire", "keyword.control.step"],
    ["expect always", "always", "keyword.control.step"],
    ["forbid feed when", "feed", "variable.other"],
    ["component Press", "place", "support.type"],
    ["component Press", "input", "variable.other"],
    ["place state", "state", "variable.other"],
    ["place state", "min", "variable.other"],
    ["component automaton", "Motor", "entity.name.type"],
    ["allow gently", "gently", "entity.name.label"],
    ["after 2s", "s", "support.type.unit"],
    ["do runs", ":=", "keyword.operator.assignment"],
    ["with a guard", "with a guard.", "comment.block"],
    ["part waits", '\\"', "constant.character.escape"],
  ]));

void test("every keyword of the grammar is highlighted", async () => {
  const keywords = process.env.PNC_KEYWORDS?.split(" ");
  assert.ok(keywords, "run this through editors/check");
  const tokens = (await tokenise(SAMPLE)).filter(({ scope }) => KEYWORD.test(scope));
  const missing = keywords.filter((word) => !tokens.some(({ text }) => text === word));
  assert.deepEqual(missing, [], `missing from ${GRAMMAR} or from ${SAMPLE}`);
});
