import { join } from 'node:path';
import { expectToWorkFrom } from '../support/installed';
import { output, tempFolder } from '../support/processes';

async function tarball() {
  const folder = tempFolder();
  const name = (await output('npm', ['pack', '--silent', '--pack-destination', folder])).trim().split('\n').at(-1);
  return join(folder, name);
}

test('installed from a tarball, everything works', async () => expectToWorkFrom(await tarball()), 900_000);
