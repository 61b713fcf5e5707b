import { bundled } from './support/build.mjs';
import { runNode } from './support/child.mjs';
import { figure, medians, show } from './support/measure.mjs';
import { acceptAll, fileOf, sendTo } from './support/sending.mjs';
import { sampleJob, withStack } from './support/stack.mjs';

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

export default () => withStack({ answer: acceptAll, delayMs: 20 }, jsonLines);
