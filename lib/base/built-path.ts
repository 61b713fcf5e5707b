import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { AutologinError } from './errors';

/** Finds something that the build made, whether this code runs from `lib/` or from a bundle in `dist/`. */
export function builtPath(...parts: readonly string[]): string {
  let root = __dirname;
  while (!existsSync(join(root, 'package.json')) && dirname(root) !== root) root = dirname(root);
  const path = join(root, 'dist', ...parts);
  if (existsSync(path)) return path;
  throw new AutologinError('not-built', `${path} is missing. Run "npm run build".`);
}
