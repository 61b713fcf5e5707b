import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './processes';

export function fileOf(content, name = 'jobs') {
  const path = join(tempFolder(), name);
  writeFileSync(path, content);
  return path;
}
