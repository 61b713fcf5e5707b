import { figure, show } from './support/measure.mjs';
import { acceptAll, fileOf, sendTo } from './support/sending.mjs';
import { withStack } from './support/stack.mjs';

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

export default () => withStack({ answer: acceptAll }, campaign);
