import { join } from 'node:path';
import { expectAllAccountedFor } from '../support/fault-run/expect';
import { onBundles } from '../support/fault-run/on-bundles';
import { faultRun } from '../support/fault-run/run';
import { output, tempFolder } from '../support/processes';

const HOUR_MS = 3_600_000;
const report = (figures) => process.stdout.write(`${JSON.stringify(figures)}\n`);

test(
  '10,000 jobs through the bundles are each sent, dropped or a dead letter, and repeated only in doubt',
  async () => {
    const figures = await faultRun(onBundles, { jobs: 10_000, seed: 7, kills: 96, instances: 4 });
    report(figures);
    expectAllAccountedFor(figures);
    expect(figures).toMatchObject({ unrecorded: 0, clicksOnSecondCopies: [302] });
  },
  HOUR_MS,
);

test(
  'so are 1,000,000 in memory, and they store no more for each job than 100,000 do',
  async () => {
    const program = join(tempFolder(), 'run.js');
    const bundle = ['test/support/fault-run/program.ts', '--bundle', '--platform=node', `--outfile=${program}`];
    await output('npx', ['esbuild', ...bundle]);
    async function run(jobs) {
      const flags = ['--expose-gc', '--max-old-space-size=8192'];
      const figures = JSON.parse(await output(process.execPath, [...flags, program, String(jobs)]));
      report(figures);
      expectAllAccountedFor(figures);
      return figures;
    }
    const [small, large] = [await run(100_000), await run(1_000_000)];
    for (const name of ['rows', 'historyItems', 'heapWithTablesMb'])
      expect(large[name]).toBeLessThan(10.5 * small[name]);
    // What is left is the ledger's. The functions keep nothing of a job.
    expect(large.heapWithoutTablesMb - small.heapWithoutTablesMb).toBeLessThan(30);
  },
  HOUR_MS,
);
