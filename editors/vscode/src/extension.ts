// Starts `pnc lsp`. Everything else is the server's work.

import { homedir } from "node:os";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { locate } from "./locate";

let client: LanguageClient | undefined;
/** Restarts run one after the other, so that no server is left behind. */
let restarting: Promise<void> = Promise.resolve();

export function activate(context: vscode.ExtensionContext): Promise<void> {
  const outputChannel = vscode.window.createOutputChannel("pnc");
  const restart = (): Promise<void> => {
    restarting = restarting
      .then(deactivate)
      .then(() => start(outputChannel))
      .catch((error: unknown) => {
        outputChannel.appendLine(String(error));
      });
    return restarting;
  };
  context.subscriptions.push(
    outputChannel,
    vscode.commands.registerCommand("pnc.restart", restart),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("pnc.path") || change.affectsConfiguration("pnc.synthesis")) {
        void restart();
      }
    }),
  );
  return restart();
}

export async function deactivate(): Promise<void> {
  const stopping = client;
  client = undefined;
  if (stopping?.isRunning()) {
    await stopping.stop();
  }
}

async function start(outputChannel: vscode.OutputChannel): Promise<void> {
  const settings = vscode.workspace.getConfiguration("pnc");
  const setting = settings.get("path", "");
  const command = locate(setting, {
    searchPath: process.env.PATH ?? "",
    home: homedir(),
    workspace: vscode.workspace.workspaceFolders?.[0]?.uri.fsPath,
  });
  if (command === undefined) {
    void reportMissing(setting);
    return;
  }
  client = new LanguageClient(
    "pnc",
    "pnc",
    { command, args: ["lsp"] },
    {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "pnc" })),
      initializationOptions: { synthesis: settings.get("synthesis", true) },
      outputChannel,
    },
  );
  await client.start();
}

async function reportMissing(setting: string): Promise<void> {
  const message = setting
    ? `pnc.path is "${setting}", but there is no such program.`
    : "pnc is not on the PATH. Install it, or set pnc.path.";
  if (await vscode.window.showErrorMessage(message, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "pnc.path");
  }
}
