// Sends mixed jobs through duplicate deliveries, throttling, failures, lost replies and killed functions, and accounts
// for each. A driver supplies the product and its stand-ins, and passes every call that they make through `meet`.
import fc from 'fast-check';
import { bodyOf, createLedger, kindOf, numberOf, personOf } from './ledger';
import { simulatedQueue } from './queue';

const KILL_POINTS = ['keys', 'read', 'claim', 'links', 'send', 'outcome', 'hide', 'enqueue'].flatMap((step) => [
  `before ${step}`,
  `after ${step}`,
]);

export async function faultRun(startDriver, { jobs, seed, kills, instances }) {
  const draws = fc.sample(fc.noBias(fc.nat(999)), { seed, numRuns: 20_011 });
  let drawn = 0;
  const chance = (percent) => draws[drawn++ % draws.length] < percent * 10;
  const ledger = createLedger(jobs);
  const faults = { kills: 0, throttles: 0, failures: 0, lostReplies: 0, duplicates: 0 };
  const killedAt = new Set();
  let [sentThisRound, killPoint, killing] = [[], undefined, undefined];

  function killsAt(point) {
    if (point !== killPoint) return false;
    killedAt.add(point);
    faults.kills++;
    [killPoint, killing] = [undefined, driver.kill()];
    return true;
  }

  /** Answers `{ reply }`, or `{ fault }`. Only `generateLink` names its steps, and only it is killed. */
  async function meet(perform, step = undefined, message = undefined) {
    const isKilled = (when) => step && (killing || killsAt(`${when} ${step}`));
    if (isKilled('before')) return { fault: 'killed' };
    if (message && kindOf(numberOf(message.to)) === 'rejected') return { fault: 'rejected' };
    if (chance(message ? 8 : 0.3) && ++faults.throttles) return { fault: 'throttled' };
    if (chance(3) && ++faults.failures) return { fault: 'failed' };
    const isLost = chance(3);
    if (message) {
      ledger.arrived(message);
      if (isLost) ledger.doubt(numberOf(message.to));
      else sentThisRound.push(numberOf(message.to));
    }
    const reply = await perform();
    if (isKilled('after')) return { fault: 'killed' };
    return isLost && ++faults.lostReplies ? { fault: 'lost' } : { reply };
  }

  const queues = { jobs: undefined, urgent: undefined };
  const driver = await startDriver({ meet, ledger, queues, instances });
  for (const name of Object.keys(queues)) queues[name] = simulatedQueue(driver.queueArns[name], driver.nowMs);

  /** As an app would: it asks again until it is told that the message is queued. */
  async function requestCode(at) {
    const { url, error } = await driver.requestLogin(personOf(at)).catch(() => ({}));
    if (url) return;
    if (error?.retryAfter) driver.advance(1000 * error.retryAfter);
    else ledger.askedInVain(at);
    await requestCode(at);
  }

  async function queueJob(at) {
    if (at === Math.floor(jobs / 2)) {
      await driver.cancelCampaign('wrong-price');
      ledger.cancelledFrom = at;
    }
    if (kindOf(at) === 'code') return requestCode(at);
    queues.jobs.add(bodyOf(at, driver.nowMs()));
    if (chance(5) && ++faults.duplicates) queues.jobs.add(bodyOf(at, driver.nowMs()));
  }

  async function handle([queue, Records], instance) {
    const reply = Records.length > 0 && (await driver.invoke(instance, { Records }).catch(() => undefined));
    const kept = new Set((reply ? reply.batchItemFailures : []).map(({ itemIdentifier }) => itemIdentifier));
    if (reply) for (const { messageId } of Records) if (!kept.has(messageId)) queue.remove(messageId);
  }

  for (let queued = 0; queued < jobs || queues.jobs.size() + queues.urgent.size() > 0; ) {
    for (const end = Math.min(jobs, queued + 7 * instances); queued < end; ) await queueJob(queued++);
    const batches = Array.from({ length: instances }, (_, at) => (at % 4 ? queues.jobs : queues.urgent)).map(
      (queue) => [queue, queue.receive()],
    );
    // SQS may hand one message to two handlers at once.
    if (batches[1][1][0] && chance(40) && ++faults.duplicates) batches[2][1].push(batches[1][1][0]);
    if (!killPoint && faults.kills < kills && queued >= (0.8 * jobs * faults.kills) / kills) {
      killPoint = KILL_POINTS[faults.kills % KILL_POINTS.length];
      // The key ring is fetched only once its cache is old.
      if (killPoint.endsWith('keys')) driver.advance(60_000);
    }
    await Promise.all(batches.map(handle));
    if (killing) sentThisRound.forEach(ledger.doubt);
    await killing;
    [sentThisRound, killing] = [[], undefined];
    await driver.keepHistory();
    driver.advance(batches.some(([, records]) => records.length > 0) ? 1000 : 20_000);
  }

  const figures = {
    jobs,
    ...ledger.close(),
    ...faults,
    killPointsMissed: KILL_POINTS.filter((one) => !killedAt.has(one)),
  };
  return { ...figures, ...(await driver.finish()) };
}
