import {
  ChangeMessageVisibilityBatchCommand,
  DeleteMessageBatchCommand,
  GetQueueAttributesCommand,
  ReceiveMessageCommand,
  type SQSClient,
} from '@aws-sdk/client-sqs';
import { AutologinError } from '../base/errors';
import { chunks } from '../base/lists';
import type { Letter, SweepDeadLetters } from '../core/ports/erasure';
import { withDeadline } from './deadline';

const BATCH = 10;
const CALL_MS = 10_000;
const PARALLEL_RELEASES = 20;
/** SQS hides at most 120,000 messages of a queue at once. */
const MOST_HIDDEN = 100_000;

export interface Visit {
  readonly limit: number;
  /** Letters stay hidden while the queue is read, so that each is seen once. A crash hides them for this long. */
  readonly hiddenSec: number;
  /** @default 1 */
  readonly readers?: number;
  readonly hasTime?: () => boolean;
}

const entriesOf = (receipts: readonly string[]) =>
  receipts.map((ReceiptHandle, at) => ({ Id: String(at), ReceiptHandle }));

async function receive(sqs: SQSClient, QueueUrl: string, most: number, VisibilityTimeout: number) {
  const command = new ReceiveMessageCommand({
    QueueUrl,
    MaxNumberOfMessages: Math.min(BATCH, most),
    // A poll that does not wait asks only some of SQS's servers, and can miss letters.
    WaitTimeSeconds: 1,
    VisibilityTimeout,
    MessageAttributeNames: ['reason'],
    MessageSystemAttributeNames: ['SentTimestamp'],
  });
  const { Messages = [] } = await withDeadline('SQS', (options) => sqs.send(command, options), CALL_MS);
  return Messages.map(({ MessageId = '', Body = '', ReceiptHandle = '', Attributes, MessageAttributes }) => ({
    receipt: ReceiptHandle,
    letter: {
      id: MessageId,
      body: Body,
      queuedAtMs: Number(Attributes?.SentTimestamp),
      reason: MessageAttributes?.reason?.StringValue,
    },
  }));
}

async function remove(sqs: SQSClient, QueueUrl: string, receipts: readonly string[]): Promise<void> {
  if (receipts.length === 0) return;
  const command = new DeleteMessageBatchCommand({ QueueUrl, Entries: entriesOf(receipts) });
  const { Failed = [] } = await withDeadline('SQS', (options) => sqs.send(command, options), CALL_MS);
  if (Failed.length > 0)
    throw new AutologinError('not-deleted', `SQS did not delete a dead letter: ${Failed[0]?.Code}.`);
}

async function release(sqs: SQSClient, QueueUrl: string, receipts: readonly string[]): Promise<void> {
  const Entries = entriesOf(receipts).map((entry) => ({ ...entry, VisibilityTimeout: 0 }));
  const command = new ChangeMessageVisibilityBatchCommand({ QueueUrl, Entries });
  await withDeadline('SQS', (options) => sqs.send(command, options), CALL_MS);
}

/** Offers letters to `take`, deletes those that it returns, and shows the rest again. Returns how many it saw. */
export async function visitDeadLetters(
  sqs: SQSClient,
  queueUrl: string,
  { limit, hiddenSec, readers = 1, hasTime = () => true }: Visit,
  take: (letters: readonly Letter[]) => Promise<readonly Letter[]>,
): Promise<number> {
  const seen = new Set<string>();
  const hidden = new Map<string, string>();

  async function read(): Promise<void> {
    while (seen.size < limit && hasTime()) {
      const received = await receive(sqs, queueUrl, limit - seen.size, hiddenSec);
      if (received.length === 0) return;
      for (const { letter, receipt } of received) hidden.set(letter.id, receipt);
      const fresh = received.map(({ letter }) => letter).filter(({ id }) => !seen.has(id));
      for (const { id } of fresh) seen.add(id);
      const taken = await take(fresh);
      await remove(
        sqs,
        queueUrl,
        taken.flatMap(({ id }) => hidden.get(id) ?? []),
      );
      for (const { id } of taken) hidden.delete(id);
    }
  }

  const results = await Promise.allSettled(Array.from({ length: readers }, read));
  for (const wave of chunks(chunks([...hidden.values()], BATCH), PARALLEL_RELEASES))
    await Promise.all(wave.map((receipts) => release(sqs, queueUrl, receipts)));
  for (const result of results) if (result.status === 'rejected') throw result.reason;
  return seen.size;
}

/** Letters that another reader is holding count too, so that missing them shows. The count can lag, so it is no limit. */
export async function countDeadLetters(sqs: SQSClient, QueueUrl: string): Promise<number> {
  const command = new GetQueueAttributesCommand({
    QueueUrl,
    AttributeNames: ['ApproximateNumberOfMessages', 'ApproximateNumberOfMessagesNotVisible'],
  });
  const { Attributes = {} } = await withDeadline('SQS', (options) => sqs.send(command, options), CALL_MS);
  return Object.values(Attributes).reduce((sum, count) => sum + Number(count), 0);
}

export function createSweep(sqs: SQSClient, QueueUrl: string): SweepDeadLetters {
  return async (take, hasTime) => {
    const expected = await countDeadLetters(sqs, QueueUrl);
    const visit = {
      limit: MOST_HIDDEN,
      hiddenSec: 15 + Math.ceil(expected / 500),
      readers: Math.min(16, 1 + Math.floor(expected / 100)),
      hasTime,
    };
    const seen = await visitDeadLetters(sqs, QueueUrl, visit, take);
    return seen >= expected && seen < MOST_HIDDEN && hasTime();
  };
}
