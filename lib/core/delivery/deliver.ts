import { describeError } from '../../base/errors';
import { randomId } from '../../base/ids';
import { DAY_MS } from '../../base/time';
import type { Job } from '../jobs/job';
import { type Attempt, attemptKey, JOB_MEMORY_MS, outcomeKey, type Plan } from '../jobs/rows';
import type { LinkContext } from '../links/authenticate';
import { linkRow } from '../links/rows';
import type { Send, SendFailure } from '../messages/channel';
import type { Audit } from '../ports/audit';
import { row } from '../ports/table';
import { findKey, type Key, type KeyRing } from '../signing/key-ring';
import { type Composition, compose } from './compose';
import type { WaitForTurn } from './pace';

/** Longer than the deadlines of a claim, a send and a record together. */
const LEASE_MS = 30_000;
/** Each may have reached the person. */
const MAX_UNKNOWN_SENDS = 5;

export interface DeliveryContext extends LinkContext {
  readonly send: Send;
  readonly audit: Audit;
}

export type Delivery =
  | { readonly outcome: 'sent' | 'duplicate' }
  /** `held`: another handler has the lease. `no-time`: this one is near its timeout. */
  | { readonly outcome: SendFailure | 'held' | 'no-time' | 'too-many-unknown'; readonly detail: string };

/** The last plan again if its message may have arrived, unless its links could no longer work. */
function choosePlan(job: Job, last: Attempt | undefined, ring: KeyRing, nowMs: number): { plan: Plan; key: Key } {
  const lastKey = findKey(ring, last?.plan.keyId);
  if (last?.mayBeSent && lastKey && nowMs < last.plan.sentAtMs + (job.link.lifetimeSec ?? Infinity) * 1000)
    return { plan: last.plan, key: lastKey };
  const issuedAtMs = Math.min(job.queuedAtMs, last?.plan.issuedAtMs ?? Infinity, nowMs);
  return { plan: { seed: randomId(), keyId: ring.signing.id, issuedAtMs, sentAtMs: nowMs }, key: ring.signing };
}

/** Writes only over `previousOwner`'s row, or over this attempt's own after a lost reply. */
function saveAttempt(
  job: Job,
  attempt: Attempt,
  previousOwner: string | undefined,
  { table, settings }: DeliveryContext,
): Promise<boolean> {
  const keepMs = attempt.address ? settings.resendWindowSec * 1000 : DAY_MS;
  const untilMs = Math.max(attempt.plan.sentAtMs + keepMs, attempt.leaseUntilMs);
  return table.writeIf(row(attemptKey(job.key), attempt, untilMs), {
    field: 'owner',
    isOneOf: [attempt.owner, previousOwner ?? attempt.owner],
  });
}

async function recordSent(
  job: Job,
  { links }: Composition,
  messageId: string | undefined,
  { table, audit, nowMs }: DeliveryContext,
): Promise<void> {
  const linkIds = links.map(({ link }) => link.id);
  audit({
    event: 'sent',
    jobId: job.id,
    linkId: linkIds[0],
    linkIds: linkIds.length > 1 ? linkIds : undefined,
    user: job.user,
    channel: job.channel,
    to: job.to,
    messageId,
  });
  const write = () =>
    table.write([row(outcomeKey(job.key), { sentAtMs: nowMs(), messageId, linkIds }, nowMs() + JOB_MEMORY_MS)]);
  // The message has gone. Failing the job now would only send it again.
  await write()
    .catch(write)
    .catch((error: unknown) =>
      audit({ event: 'error', reason: 'send-not-recorded', detail: describeError(error), jobId: job.id }),
    );
}

async function claimAndSend(
  job: Job,
  last: Attempt | undefined,
  previousOwner: string | undefined,
  context: DeliveryContext,
): Promise<Delivery> {
  const { table, settings } = context;
  const ring = await context.keys.ring();
  const nowMs = context.nowMs();
  const { plan, key } = choosePlan(job, last, ring, nowMs);
  const composition = compose(job, plan, key, settings);
  const unknownSends = last?.unknownSends ?? 0;
  const address = job.allowResend && !job.resendOf ? job.to : undefined;
  const claim: Attempt = {
    owner: randomId(),
    claimedAtMs: nowMs,
    leaseUntilMs: nowMs + LEASE_MS,
    plan,
    mayBeSent: true,
    unknownSends,
    address,
  };
  // If this fails the lease runs out by itself, and the next try takes the careful view that the message went.
  const release = (change: Partial<Attempt>) =>
    saveAttempt(job, { ...claim, leaseUntilMs: 0, ...change }, undefined, context).catch(() => false);
  const unsent = { mayBeSent: plan === last?.plan };

  // Rows written without the claim do no harm: nobody ever learns their links.
  const [claimed, stored] = await Promise.allSettled([
    saveAttempt(job, claim, previousOwner, context),
    table.write(composition.links.map((link) => linkRow(link, settings.sessionLifetimeSec))),
  ]);
  if (claimed.status === 'fulfilled' && !claimed.value)
    return { outcome: 'held', detail: 'Another handler claimed it first.' };
  for (const write of [claimed, stored]) {
    if (write.status === 'fulfilled') continue;
    await release(unsent);
    throw write.reason;
  }

  const result = await context.send(composition.message);
  if (result.outcome === 'sent') {
    await recordSent(job, composition, result.messageId, context);
    return { outcome: 'sent' };
  }
  // The count starts again at the limit, so that a redrive gets its own tries.
  await release(result.outcome === 'unknown' ? { unknownSends: (unknownSends + 1) % MAX_UNKNOWN_SENDS } : unsent);
  return result.outcome === 'unknown' && unknownSends + 1 === MAX_UNKNOWN_SENDS
    ? { ...result, outcome: 'too-many-unknown' }
    : result;
}

/** At least once: claim with a lease, send, record. Throws when the table or the key ring cannot be reached. */
export async function deliver(job: Job, waitForTurn: WaitForTurn, context: DeliveryContext): Promise<Delivery> {
  const [rows] = await Promise.all([
    context.table.read([outcomeKey(job.key), attemptKey(job.key)]),
    context.keys.ring(),
  ]);
  const isRemembered = (atMs: number | undefined) => atMs !== undefined && context.nowMs() - atMs < JOB_MEMORY_MS;
  if (isRemembered(rows.get(outcomeKey(job.key))?.sentAtMs)) return { outcome: 'duplicate' };
  const stored = rows.get(attemptKey(job.key));
  if (stored && stored.leaseUntilMs > context.nowMs())
    return { outcome: 'held', detail: 'Another handler is sending it.' };
  if (!(await waitForTurn())) return { outcome: 'no-time', detail: 'Its turn would have come after the timeout.' };
  return claimAndSend(job, isRemembered(stored?.claimedAtMs) ? stored : undefined, stored?.owner, context);
}
