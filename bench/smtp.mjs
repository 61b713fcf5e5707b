import { deepEqual, equal } from 'node:assert';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createTransport } from 'nodemailer';
import { elapsedMs, figure, medians, show } from './support/measure.mjs';
import { emptyTable, jobsEvent, UNPACED, withStack } from './support/stack.mjs';

const [BATCHES, ROUNDS] = [100, 3];
const MAILPIT = join(process.env.CONDA_BIN ?? '', 'mailpit');

async function freeAddress() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return `127.0.0.1:${port}`;
}

/** A hundred batches of ten, one batch after another, as one instance gets them. */
const inBatches = (sendTen) => () =>
  elapsedMs(async () => {
    for (let count = 0; count < BATCHES; count++) await sendTen();
  });

async function compare({ invoke, link }, url, tableName) {
  const text = `Track it: ${await link()}`;
  const mail = {
    from: 'login@example.com',
    to: 'reader@example.com',
    subject: 'Order 7',
    text,
    html: `<p>${text}</p>`,
  };
  const pool = createTransport(`${url}?pool=true&maxMessages=1000000`);
  const { ours, bare } = await medians(ROUNDS, {
    ours: inBatches(async () => deepEqual(await invoke('generateLink', jobsEvent(10)), { batchItemFailures: [] })),
    bare: inBatches(() => Promise.all(Array.from({ length: 10 }, () => pool.sendMail(mail)))),
  });
  pool.close();
  const times = `1,000 jobs ${figure(ours / 1000)} s, nodemailer's pool ${figure(bare / 1000)} s`;
  show(`on ${tableName}: ${times}: ${figure(ours / bare)}x`, 'within 1.5x', ours <= 1.5 * bare);
}

export default async function smtp() {
  if (spawnSync(MAILPIT, ['--help']).status !== 0) return show('skipped: it needs mailpit, on PATH or in CONDA_BIN');
  const [address, http] = [await freeAddress(), await freeAddress()];
  const flags = ['--smtp', address, '--listen', http, '--max', '0', '--smtp-disable-rdns', '--disable-version-check'];
  const server = spawn(MAILPIT, flags, { stdio: 'ignore' });
  const received = async () => (await (await fetch(`http://${http}/api/v1/messages?limit=1`)).json()).total;
  try {
    while ((await received().catch(() => undefined)) === undefined) await sleep(50);
    const tables = Object.entries({ dynalite: undefined, 'a table that takes no time of its own': emptyTable });
    for (const [name, answer] of tables)
      await withStack({ smtp: `smtp://${address}`, settings: UNPACED, answer }, (stack) =>
        compare(stack, `smtp://${address}`, name),
      );
    equal(await received(), tables.length * 2 * ROUNDS * BATCHES * 10);
  } finally {
    server.kill();
  }
}
