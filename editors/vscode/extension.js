// Starts `heurdsl lsp` for .heur files. Highlighting needs no server.
const fs = require("fs");
const os = require("os");
const path = require("path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

function program() {
  const chosen = vscode.workspace.getConfiguration("heurdsl").get("path");
  if (chosen) return chosen;
  const inVenv = process.platform === "win32" ? ".venv/Scripts/heurdsl.exe" : ".venv/bin/heurdsl";
  const folders = (vscode.workspace.isTrusted && vscode.workspace.workspaceFolders) || [];
  return folders.map((folder) => path.join(folder.uri.fsPath, inVenv)).find(fs.existsSync) || "heurdsl";
}

async function start() {
  const command = program();
  // Windows looks for a program in the working folder first, so that must not be an untrusted one.
  const options = vscode.workspace.isTrusted ? {} : { cwd: os.homedir() };
  client = new LanguageClient(
    "heurdsl",
    "heurdsl",
    { command, args: ["lsp"], options },
    { documentSelector: [{ language: "heur" }] },
  );
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(
      `Cannot run "${command} lsp". Install heurdsl with its editor extra, and name it in the setting heurdsl.path.`,
    );
  }
}

async function stop() {
  if (client?.isRunning()) await client.stop();
}

exports.activate = (context) => {
  const restart = () => stop().then(start);
  context.subscriptions.push(
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("heurdsl") && restart()),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
  );
  return start();
};
exports.deactivate = stop;
