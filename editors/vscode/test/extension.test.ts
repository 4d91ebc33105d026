// The parts of the extension that need no running VS Code.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { after, test } from "node:test";
import manifest from "../package.json";
import snippets from "../snippets.json";
import { locate } from "../src/locate";

const folder = mkdtempSync(path.join(tmpdir(), "pnc-"));
after(() => {
  rmSync(folder, { recursive: true });
});

function create(name: string, text = "", mode = 0o755): string {
  const file = path.join(folder, name);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, text, { mode });
  return file;
}

void test("pnc is found through the setting, the PATH or cargo's folder", () => {
  create("notes/pnc", "", 0o644);
  const onPath = create("bin/pnc");
  const inCargo = create("home/.cargo/bin/pnc");
  const inProject = create("project/tools/pnc");
  const around = {
    searchPath: ["notes", "bin"].map((name) => path.join(folder, name)).join(path.delimiter),
    home: path.join(folder, "home"),
    workspace: path.join(folder, "project"),
  };
  assert.equal(locate("", around), onPath);
  assert.equal(locate("", { ...around, searchPath: "" }), inCargo);
  assert.equal(locate("~/.cargo/bin/pnc", around), inCargo);
  assert.equal(locate(inProject, around), inProject);
  assert.equal(locate("tools/pnc", around), inProject);
  assert.equal(locate("${workspaceFolder}/tools/pnc", around), inProject);
  assert.equal(locate("absent/pnc", around), undefined);
});

void test("the problem matcher reads pnc's short messages", () => {
  create("my cell.pnc", "place idle = 1;\nctrl transition go: idel ->;\n");
  const options = { cwd: folder, encoding: "utf8" } as const;
  const run = spawnSync("pnc", ["check", "--message-format", "short", "my cell.pnc"], options);
  const pattern = manifest.contributes.problemMatchers[0]?.pattern;
  assert.ok(pattern);
  const match = new RegExp(pattern.regexp, "m").exec(run.stderr);
  assert.ok(match, run.stderr);
  assert.deepEqual(
    [pattern.file, pattern.line, pattern.column, pattern.severity].map((group) => match[group]),
    ["my cell.pnc", "2", "21", "error"],
  );
  assert.match(match[pattern.code] ?? "", /^E\d+$/);
  assert.match(match[pattern.message] ?? "", /idel/);
});

void test("the snippets, left at their defaults, make a spec that compiles", () => {
  const lines = Object.values(snippets).flatMap(({ body }) => body);
  const text = lines.join("\n").replace(/\$\{\d+:([^}]*)\}|\$0/g, "$1");
  const spec = create("snippets.pnc", `${text}\nplace busy;\n`);
  execFileSync("pnc", ["check", spec], { stdio: "pipe" });
});

void test("the package holds every file that the manifest names", () => {
  const { languages, grammars, snippets } = manifest.contributes;
  const named = [
    manifest.main,
    ...languages.map((language) => language.configuration),
    ...[...grammars, ...snippets].map((entry) => entry.path),
  ];
  const packed = execFileSync("unzip", ["-Z1", "pnc.vsix"], { encoding: "utf8" }).split("\n");
  const missing = named.filter((file) => !packed.includes(path.posix.join("extension", file)));
  assert.deepEqual(missing, []);
});
