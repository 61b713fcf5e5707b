import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { eventually } from './clock';

export const ROOT = join(__dirname, '../..');
export const CLI = join(ROOT, 'dist/cli/autologin.js');

const stops = [];
const folders = [];
afterAll(async () => {
  await Promise.all(stops.map((stop) => stop()));
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

export function tempFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'autologin-')));
  return folders.at(-1);
}

/** Starts a program in a process group of its own, which is stopped when the file's tests end. */
export function start(command, args, { input = '', env = {}, cwd = ROOT } = {}) {
  const child = spawn(command, args, { cwd, env: { ...process.env, ...env }, detached: true });
  const running = { stdout: '', stderr: '', code: undefined };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      running[name] += text;
    });
  }
  child.stdin.on('error', () => undefined).end(input);
  const ended = once(child, 'close').then(([code]) => Object.assign(running, { code }));
  function stop(signal = 'SIGTERM') {
    if (child.pid && child.exitCode === null && child.signalCode === null) process.kill(-child.pid, signal);
    return ended.catch(() => running);
  }
  stops.push(stop);
  function printed(pattern) {
    return eventually(() => {
      if (running.code !== undefined) throw new Error(`${command} ended: ${running.stdout}${running.stderr}`);
      return pattern.exec(running.stdout + running.stderr);
    }, 90_000);
  }
  return { ended, stop, printed };
}

export const run = (command, args, options) => start(command, args, options).ended;

/** Standard output of a program that must succeed. */
export async function output(command, args, options) {
  const { code, stdout, stderr } = await run(command, args, options);
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} exited with ${code}:\n${stdout}${stderr}`);
  return stdout;
}

export const onPath = async (name) => (await output('sh', ['-c', `command -v ${name}`])).trim();

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Conda's folder is not put on PATH, where its Node and Python would hide the machine's own. */
export const condaProgram = (name) => join(process.env.CONDA_BIN ?? '', name);
