// Builds the released version from git, with its own dependencies, for the upgrade test and the benchmark.
// Run as a program, it prints the folder.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const RELEASED_COMMIT = '3caae26';
const root = fileURLToPath(new URL('..', import.meta.url));

export function releasedBuild() {
  const cwd = join(root, '.test-output', RELEASED_COMMIT);
  if (existsSync(join(cwd, 'dist', 'THIRD-PARTY-NOTICES.txt'))) return cwd;
  rmSync(cwd, { recursive: true, force: true });
  mkdirSync(cwd, { recursive: true });
  const input = execFileSync('git', ['archive', RELEASED_COMMIT], { cwd: root, maxBuffer: 1e9 });
  execFileSync('tar', ['--extract'], { cwd, input });
  execFileSync('npm', ['ci', '--silent', '--no-audit', '--no-fund'], { cwd });
  return cwd;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(releasedBuild());
