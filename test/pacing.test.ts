import { createPacer } from '../lib/core/delivery/pace';
import { eventually } from './support/clock';
import { awsFailure, startStack } from './support/stack';

const ONE = { countTurns: () => 1, mayWait: true };

/** Time that jumps to the next sleeper whenever everyone is waiting, so these figures owe nothing to the machine. */
function simulation() {
  let [nowMs, freeFromMs] = [0, 0];
  const sleepers = [];
  const clock = { nowMs: () => nowMs, sleep: (ms) => new Promise((wake) => sleepers.push({ atMs: nowMs + ms, wake })) };
  const table = {
    async book(_key, fromMs, lengthMs, latestMs) {
      await clock.sleep(10);
      const startMs = Math.max(fromMs, freeFromMs);
      if (startMs > latestMs) return undefined;
      freeFromMs = startMs + lengthMs;
      return startMs;
    },
  };
  async function run() {
    for (await new Promise(setImmediate); sleepers.length > 0; await new Promise(setImmediate)) {
      const next = sleepers.sort((a, b) => a.atMs - b.atMs).shift();
      nowMs = next.atMs;
      next.wake();
    }
  }
  return { clock, table, run };
}

test.each([
  [1, 2],
  [14, 3],
  [200, 21],
])(
  'at %i a second over %i instances, no second goes over, 80%% is used, and an urgent job waits seconds',
  async (ratePerSecond, instances) => {
    const { clock, table, run } = simulation();
    const total = ratePerSecond * 60;
    const sentMs = [];
    let [queued, urgentWaitMs] = [total, undefined];
    const pacer = (isUrgent) =>
      createPacer({ channel: 'email', ratePerSecond, isUrgent, lastStartMs: clock.nowMs() + 38_000 }, table, clock);

    async function consume() {
      while (queued > 0) {
        const [waitForTurn, length] = [pacer(false), Math.min(10, queued)];
        queued -= length;
        await Promise.all(
          Array.from({ length }, async () => ((await waitForTurn(ONE)) ? sentMs.push(clock.nowMs()) : queued++)),
        );
        await clock.sleep(200);
      }
    }
    for (let count = 0; count < instances; count++) consume();
    clock
      .sleep(20_000)
      .then(() => pacer(true)(ONE))
      .then((mayGo) => {
        urgentWaitMs = mayGo ? clock.nowMs() - 20_000 : Infinity;
        sentMs.push(clock.nowMs());
      });
    await run();

    expect(sentMs).toHaveLength(total + 1);
    expect(sentMs.filter((ms, at) => ms - sentMs[at - ratePerSecond] < 1000)).toEqual([]);
    expect(total / (sentMs.at(-1) / 1000) / ratePerSecond).toBeGreaterThan(0.8);
    expect(urgentWaitMs).toBeLessThan(4000);
  },
);

test('a burst against a sender that enforces its rate is all delivered, and an urgent job overtakes it', async () => {
  const rate = 25;
  const stack = await startStack({ settings: { emailsPerSecond: rate } });
  const acceptedMs = [];
  let throttled = 0;
  stack.fault = (call, pass) => {
    if (call.service !== 'ses') return pass();
    if (Date.now() - acceptedMs.at(-rate) < 1000) return ++throttled && awsFailure(429, 'TooManyRequestsException');
    acceptedMs.push(Date.now());
    return pass();
  };
  await Promise.all(Array.from({ length: 150 }, (_, user) => stack.enqueue({ user, to: `reader${user}@example.com` })));
  await eventually(() => stack.inbox.length > 0);
  await stack.enqueueUrgent({ user: 'urgent', to: 'urgent@example.com' });
  const sentBefore = stack.inbox.length;
  await eventually(() => stack.inbox.length >= 151, 100_000);

  expect(new Set(stack.inbox.map(({ to }) => to)).size).toBe(151);
  expect(await stack.deadLetters()).toEqual([]);
  expect(stack.inbox.findIndex(({ to }) => to.startsWith('urgent')) - sentBefore).toBeLessThan(3 * rate);
  // Unpaced, most of the burst would be refused.
  expect(throttled).toBeLessThan(40);
  await stack.stop();
});
