const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function start() {
  const command = vscode.workspace.getConfiguration("pmdsl").get("path");
  const documentSelector = [{ language: "pms" }];
  client = new LanguageClient("pmdsl", "pmdsl", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    client = undefined;
    vscode.window.showErrorMessage(`Cannot run "${command} lsp". Install pmdsl, or set pmdsl.path.`);
  }
}

async function deactivate() {
  await client?.stop();
}

async function activate(context) {
  context.subscriptions.push(
    vscode.workspace.onDidChangeConfiguration(async (event) => {
      if (!event.affectsConfiguration("pmdsl.path")) return;
      await deactivate();
      await start();
    }),
  );
  await start();
}

module.exports = { activate, deactivate };
