import { equal } from 'node:assert';
import { elapsedMs, figure, show } from './support/measure.mjs';
import { clickEvent, jobsEvent, withStack } from './support/stack.mjs';

async function typedCode({ invoke, peek, manifest, inbox, settings }) {
  const { request } = await invoke('requestLogin', { user: 42, to: 'ada@example.com' });
  const [record] = jobsEvent(1).Records;
  await invoke('generateLink', { Records: [{ ...record, body: peek(manifest.urgentQueueUrl)[0].body }] });
  return clickEvent(`${settings.linkBase}/-/code`, { request, code: /^\D*(\d{8})\b/m.exec(inbox[0].text)[1] });
}

export default function roundTrips() {
  return withStack({ delayMs: 20 }, async (stack) => {
    const { invoke, link, watch } = stack;
    async function press(url) {
      const { body } = await invoke('autologin', clickEvent(url));
      return clickEvent(url, { attempt: /name="attempt" value="(\w+)"/.exec(body)[1] });
    }
    const cases = [
      ['a forged signed link', clickEvent((await link()).replace('/42', '/43')), 403, 0],
      ['a signed link', clickEvent(await link()), 302, 1],
      ['a short link', clickEvent(await link({ kind: 'short' })), 302, 2],
      ['spending a signed link', await press(await link({ once: true })), 302, 2],
      ['spending a short link', await press(await link({ once: true, kind: 'short' })), 302, 3],
      ['a right code', await typedCode(stack), 302, 3],
    ];
    for (const [name, event, status, target] of cases) {
      const { tripsInARow, calls } = await watch(async () =>
        equal((await invoke('autologin', event)).statusCode, status),
      );
      show(`${name}: ${tripsInARow} in a row, ${calls.length} in all`, String(target), tripsInARow <= target);
    }

    const links = Array.from({ length: 1000 }, (_, user) => ({ user, redirect: '/orders/7' }));
    let ms;
    const { calls } = await watch(async () => {
      ms = await elapsedMs(async () =>
        equal((await invoke('createLinks', { links })).links.filter(({ url }) => url).length, 1000),
      );
    });
    show(`createLinks, 1,000 signed links: ${calls.length} AWS calls, ${figure(ms)} ms`, 'none', calls.length === 0);
  });
}
