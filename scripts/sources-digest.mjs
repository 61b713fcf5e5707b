import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** npm rewrites the last whenever it changes what is installed. */
const FILES = ['package.json', 'tsconfig.json', 'node_modules/.package-lock.json'];
const FOLDERS = ['bin', 'functions', 'lib', 'scripts'];

/** Changes whenever anything that the bundles are made from does. */
export function sourcesDigest(root) {
  const inFolders = FOLDERS.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
  );
  const digest = createHash('sha256');
  for (const name of [...FILES, ...inFolders.sort()]) {
    const path = join(root, name);
    if (existsSync(path) && statSync(path).isFile()) digest.update(`${name}\0`).update(readFileSync(path));
  }
  return digest.digest('hex');
}
