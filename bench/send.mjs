import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { bundled, pathTo } from './support/build.mjs';
import { runNode } from './support/child.mjs';
import { figure, medians, show } from './support/measure.mjs';
import { sampleJob, withStack } from './support/stack.mjs';

/** Takes every entry and keeps none, so that the stand-in's own growth is not what gets measured. */
function acceptAll({ operation, body }) {
  if (operation !== 'SendMessageBatch') return undefined;
  const Successful = JSON.parse(body).Entries.map(({ Id, MessageBody }) => ({
    Id,
    MD5OfMessageBody: createHash('md5').update(MessageBody).digest('hex'),
  }));
  return { status: 200, body: JSON.stringify({ Successful }) };
}

function fileOf(name, lines) {
  mkdirSync(pathTo('.test-output/bench'), { recursive: true });
  writeFileSync(pathTo(`.test-output/bench/${name}`), lines.join('\n'));
  return pathTo(`.test-output/bench/${name}`);
}

const sendTo = ({ origin }, ...args) =>
  runNode([pathTo('dist/cli/autologin.js'), 'send', ...args, '--dev', new URL(origin).port], process.env);

async function jsonLines(stack) {
  const file = fileOf(
    'jobs.jsonl',
    Array.from({ length: 100_000 }, (_, user) => JSON.stringify(sampleJob(user))),
  );
  const bareProgram = [await bundled('bare-batches'), file, stack.origin, stack.manifest.queueUrl];
  const { ours, bare } = await medians(3, {
    ours: async () => (await sendTo(stack, file)).ms / 1000,
    bare: async () => (await runNode(bareProgram, process.env)).ms / 1000,
  });
  const text = `100,000 lines ${figure(ours)} s, bare SendMessageBatch ${figure(bare)} s: ${figure(ours / bare)}x`;
  show(text, 'within 1.5x', ours <= 1.5 * bare);
}

async function campaign(stack) {
  const template = fileOf('job.json', [JSON.stringify({ subject: 'For {{name}}', text: 'Hi {{name}}: {{link}}' })]);
  function sendRows(length) {
    const rows = Array.from({ length }, (_, user) => `${user},reader${user}@example.com,Reader ${user}`);
    return sendTo(
      stack,
      fileOf('people.csv', ['user,to,name', ...rows]),
      '--template',
      template,
      '--campaign',
      'spring',
    );
  }
  const [small, large] = [await sendRows(100_000), await sendRows(1_000_000)];
  const times = `1,000,000 CSV rows ${figure(large.ms / 1000)} s, 100,000 rows ${figure(small.ms / 1000)} s`;
  show(`${times}: ${figure(large.ms / small.ms)}x`, 'at most 12x', large.ms <= 12 * small.ms);
  show(`peak ${figure(large.peakMb)} MB, and ${figure(small.peakMb)} MB`, 'under 200 MB', large.peakMb < 200);
}

export default async function send() {
  await withStack({ answer: acceptAll, delayMs: 20 }, jsonLines);
  await withStack({ answer: acceptAll }, campaign);
}
