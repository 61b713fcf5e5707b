import { describeError, isThrottling, orRefusal, Refusal } from '../../base/errors';
import { redact } from '../../base/redact';
import { openEnvelope, type Postmark, stamp } from '../jobs/envelope';
import { type JobIdentity, readJob, readJobIdentity } from '../jobs/job';
import { failureKey, JOB_MEMORY_MS } from '../jobs/rows';
import { type Channel, channelOf } from '../messages/channel';
import type { AuditEvent } from '../ports/audit';
import { row } from '../ports/table';
import { previewMessage } from './compose';
import { type Delivery, type DeliveryContext, deliver } from './deliver';
import type { WaitForTurn } from './pace';
import { nextStep } from './retry';

/** One delivery of a queue's message, and what can be done with it. */
export interface QueuedMessage extends Postmark {
  readonly body: string;
  readonly receives: number;
  readonly retryIn: (delaySec: number) => Promise<void>;
  readonly enqueueCopy: (body: string, delaySec: number) => Promise<void>;
  /** Falls back to the original body if the stamped one is too large for the queue. */
  readonly deadLetter: (stampedBody: string, reason: string) => Promise<void>;
}

export interface JobContext extends DeliveryContext {
  readonly pacers: Readonly<Record<Channel, WaitForTurn>>;
}

/** Even a refused job is named in the log, and found by `jobStatus`, when that much of it can be read. */
function identify(message: QueuedMessage): JobIdentity | undefined {
  const identity = orRefusal(() => readJobIdentity(openEnvelope(message.body, message)));
  return identity instanceof Refusal ? undefined : identity;
}

function failedEvent(
  message: QueuedMessage,
  job: JobIdentity | undefined,
  reason: string,
  detail: string,
  willRetry: boolean,
): AuditEvent {
  return {
    event: 'failed',
    reason,
    detail,
    willRetry,
    jobId: job?.id ?? message.id,
    user: job?.user,
    to: job?.to,
    channel: job && channelOf(job.to),
  };
}

async function deadLetter(
  message: QueuedMessage,
  cause: string,
  reason: string,
  { audit, table, nowMs }: JobContext,
): Promise<void> {
  const job = identify(message);
  await message.deadLetter(stamp(message.body, message), reason);
  audit(failedEvent(message, job, cause, reason, false));
  if (!job) return;
  // Only `jobStatus` reads this row, so it is not worth a second dead letter.
  await table
    .write([row(failureKey(job.key), { atMs: nowMs(), reason: redact(reason) }, nowMs() + JOB_MEMORY_MS)])
    .catch(() => undefined);
}

async function tryDelivery(message: QueuedMessage, context: JobContext): Promise<Delivery | Refusal> {
  try {
    const job = readJob(openEnvelope(message.body, message), context.settings);
    previewMessage(job, context.settings, context.nowMs());
    return await deliver(job, context.pacers[job.channel], context);
  } catch (error) {
    if (error instanceof Refusal) return error;
    return { outcome: isThrottling(error) ? 'throttled' : 'passing', detail: describeError(error) };
  }
}

/** True when the queue may delete the message: its job is sent, dead-lettered or queued afresh. */
export async function processMessage(message: QueuedMessage, context: JobContext): Promise<boolean> {
  const delivery = await tryDelivery(message, context);
  if (delivery instanceof Refusal) {
    await deadLetter(message, 'invalid-job', delivery.message, context);
    return true;
  }
  if (!('detail' in delivery)) return true;

  const next = nextStep(delivery, message.receives, Math.random());
  if (next.step === 'dead-letter') {
    await deadLetter(message, delivery.outcome, next.reason, context);
    return true;
  }
  if (delivery.outcome !== 'held' && delivery.outcome !== 'no-time') {
    context.audit(failedEvent(message, identify(message), delivery.outcome, delivery.detail, true));
  }
  await (next.step === 'renew'
    ? message.enqueueCopy(stamp(message.body, message), next.delaySec)
    : message.retryIn(next.delaySec));
  return next.step === 'renew';
}
