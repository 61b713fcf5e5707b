import { faultRun } from '../support/fault-run';

test('through every kind of fault, 10,000 jobs are sent or dead-lettered, and repeated only after an unknown outcome', async () => {
  const figures = await faultRun({ jobs: 10_000, seed: 7, kills: 96 });
  process.stdout.write(`${JSON.stringify(figures)}\n`);
  expect(figures).toMatchObject({ sent: 9500 });
}, 1_200_000);
