// Finds the `pnc` binary.

import { accessSync, constants, statSync } from "node:fs";
import * as path from "node:path";

export interface Surroundings {
  /** The value of `PATH`. */
  searchPath: string;
  home: string;
  /** The folder that is open in the editor, if any. */
  workspace: string | undefined;
}

/** The program that the `pnc.path` setting names: a path, or a name to look for on the PATH. */
export function locate(setting: string, around: Surroundings): string | undefined {
  const program = setting.trim() || "pnc";
  const suffixes = process.platform === "win32" ? [".exe", ""] : [""];
  return candidates(program, around)
    .flatMap((file) => suffixes.map((suffix) => file + suffix))
    .find(isProgram);
}

function candidates(program: string, { searchPath, home, workspace }: Surroundings): string[] {
  if (path.basename(program) === program) {
    // An editor started from the desktop often lacks cargo's folder on its PATH.
    return [...searchPath.split(path.delimiter), path.join(home, ".cargo", "bin")]
      .filter((folder) => path.isAbsolute(folder))
      .map((folder) => path.join(folder, program));
  }
  const base = workspace ?? home;
  const expanded = program.replace(/^~(?=[\\/])/, () => home);
  return [path.resolve(base, expanded.replace("${workspaceFolder}", () => base))];
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
