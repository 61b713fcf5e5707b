import {
  ChangeMessageVisibilityBatchCommand,
  DeleteMessageBatchCommand,
  ReceiveMessageCommand,
  type SQSClient,
} from '@aws-sdk/client-sqs';
import { hashId } from '../../../base/ids';
import { parseObject } from '../../../base/json';
import { chunks } from '../../../base/lists';
import { toIso } from '../../../base/time';
import { createSqs, enqueueAll } from '../../../client/enqueue';
import { reasonOfDeadLetter, stamp } from '../../../core/jobs/envelope';
import type { Result } from '../output';
import { ask, type Target } from '../target';

/** Letters stay hidden while the queue is read, so that each is seen once. */
const HIDDEN_SEC = 300;
const SHOWN_BODY_LENGTH = 300;

interface Letter {
  readonly id: string;
  readonly reason: string;
  readonly deadSince: string;
  /** Stamped, even if SQS itself moved it here. */
  readonly body: string;
  readonly receipt: string;
}

const entriesOf = (receipts: readonly string[]) =>
  receipts.map((ReceiptHandle, at) => ({ Id: String(at), ReceiptHandle }));

async function receive(sqs: SQSClient, QueueUrl: string, most: number): Promise<Letter[]> {
  const command = new ReceiveMessageCommand({
    QueueUrl,
    MaxNumberOfMessages: Math.min(10, most),
    // A poll that does not wait asks only some of SQS's servers, and can miss letters.
    WaitTimeSeconds: 1,
    VisibilityTimeout: HIDDEN_SEC,
    MessageAttributeNames: ['reason'],
    MessageSystemAttributeNames: ['SentTimestamp'],
  });
  const { Messages = [] } = await ask('SQS', (options) => sqs.send(command, options));
  return Messages.map(({ MessageId = '', Body = '', ReceiptHandle = '', Attributes, MessageAttributes }) => {
    const sentMs = Number(Attributes?.SentTimestamp);
    const body = stamp(Body, { id: MessageId, queuedAtMs: sentMs });
    const { id = MessageId } = parseObject(body) ?? {};
    const reason = reasonOfDeadLetter(Body, MessageAttributes?.reason?.StringValue);
    return {
      id: typeof id === 'object' ? MessageId : String(id),
      reason,
      deadSince: toIso(sentMs),
      body,
      receipt: ReceiptHandle,
    };
  });
}

/** Offers up to `limit` letters to `take`, deletes those it returns, and shows the rest again. */
async function visit(
  sqs: SQSClient,
  QueueUrl: string,
  limit: number,
  take: (letters: Letter[]) => Promise<Letter[]>,
): Promise<void> {
  const hidden = new Set<string>();
  try {
    for (let seen = 0; seen < limit; ) {
      const letters = await receive(sqs, QueueUrl, limit - seen);
      if (letters.length === 0) break;
      seen += letters.length;
      for (const { receipt } of letters) hidden.add(receipt);
      const taken = (await take(letters)).map(({ receipt }) => receipt);
      if (taken.length === 0) continue;
      const { Successful = [] } = await ask('SQS', (options) =>
        sqs.send(new DeleteMessageBatchCommand({ QueueUrl, Entries: entriesOf(taken) }), options),
      );
      for (const { Id } of Successful) hidden.delete(taken[Number(Id)] ?? '');
    }
  } finally {
    for (const receipts of chunks([...hidden], 10)) {
      const Entries = entriesOf(receipts).map((entry) => ({ ...entry, VisibilityTimeout: 0 }));
      await ask('SQS', (options) => sqs.send(new ChangeMessageVisibilityBatchCommand({ QueueUrl, Entries }), options));
    }
  }
}

export async function listDeadLetters({ limit }: { limit: number }, { aws, manifest }: Target): Promise<Result> {
  const found = new Map<string, Omit<Letter, 'receipt'>>();
  await visit(createSqs(aws), manifest.deadLetterQueueUrl, limit, async (letters) => {
    for (const { receipt, ...letter } of letters) found.set(receipt, letter);
    return [];
  });
  const letters = [...found.values()].sort((a, b) => a.deadSince.localeCompare(b.deadSince));
  const shown = letters.map(
    ({ id, reason, deadSince, body }) =>
      `${deadSince}  ${id}\n  ${reason}\n  ${body.slice(0, SHOWN_BODY_LENGTH).replace(/\s+/g, ' ')}`,
  );
  const more = letters.length === limit ? ' There may be more: raise --limit.' : '';
  const summary =
    letters.length === 0
      ? 'No dead letters.'
      : `${letters.length} listed.${more} Once the cause is mended, run "autologin dead-letters redrive".`;
  return { value: letters, text: [...shown, summary].join('\n') };
}

export async function redriveDeadLetters(
  { id, urgent }: { id?: string; urgent?: boolean },
  { aws, manifest }: Target,
): Promise<Result> {
  const sqs = createSqs(aws);
  const startedAt = toIso(Date.now());
  const moved = new Set<string>();
  const errors: { id: string; message: string }[] = [];
  let redriven = 0;
  // A job that is still bad comes straight back, and must not go round again.
  const isBack = (letter: Letter) => letter.deadSince > startedAt || moved.has(hashId('letter', letter.body));

  await visit(sqs, manifest.deadLetterQueueUrl, Infinity, async (letters) => {
    const chosen = letters.filter((letter) => (id === undefined || letter.id === id) && !isBack(letter));
    const failures = await enqueueAll(
      sqs,
      urgent ? manifest.urgentQueueUrl : manifest.queueUrl,
      chosen.map(({ body }) => body),
    );
    const queued = chosen.filter((_, at) => !failures[at]);
    errors.push(
      ...chosen.flatMap((letter, at) => (failures[at] ? [{ id: letter.id, message: failures[at].error.message }] : [])),
    );
    for (const { body } of queued) moved.add(hashId('letter', body));
    redriven += queued.length;
    return queued;
  });
  if (id !== undefined && redriven + errors.length === 0)
    errors.push({ id, message: 'No dead letter has this id. Run "autologin dead-letters list".' });
  const text = [
    ...errors.map((error) => `${error.id}: ${error.message}`),
    `${redriven} put back on the queue. A job that is still bad will return.`,
  ].join('\n');
  return { value: { redriven, errors }, text, isOk: errors.length === 0 };
}
