import { BatchProcessor, EventType, processPartialResponse } from '@aws-lambda-powertools/batch';
import type { Context, SQSBatchResponse, SQSEvent, SQSRecord } from 'aws-lambda';
import type { Queues } from '../../lib/aws/queues';
import { describeError } from '../../lib/base/errors';
import type { Clock } from '../../lib/base/time';
import type { DeliveryContext } from '../../lib/core/delivery/deliver';
import { createPacer } from '../../lib/core/delivery/pace';
import { type JobContext, processMessage, type QueuedMessage } from '../../lib/core/delivery/process';
import { type Channel, ratePerSecond } from '../../lib/core/messages/channel';
import { withSharedCalls } from '../../lib/core/ports/table';
import type { Deployment } from '../../lib/core/settings/deployment';

/** The deadlines of all that follows a job's turn: keys, claim, send, and two more writes. */
const TIME_TO_FINISH_MS = 22_000;

export interface GenerateLinkContext extends DeliveryContext, Clock {
  readonly deployment: Deployment;
  readonly queues: Queues;
}

function messageOf(record: SQSRecord, queueUrl: string, { queues, deployment }: GenerateLinkContext): QueuedMessage {
  return {
    id: record.messageId,
    queuedAtMs: Number(record.attributes.SentTimestamp),
    body: record.body,
    receives: Number(record.attributes.ApproximateReceiveCount),
    retryIn: (delaySec) => queues.hide(queueUrl, record.receiptHandle, delaySec),
    enqueueCopy: (body, delaySec) => queues.enqueue(queueUrl, body, delaySec),
    deadLetter: (stampedBody, reason) =>
      queues.deadLetter(deployment.deadLetterQueueUrl, [stampedBody, record.body], reason),
  };
}

export function createHandler(context: GenerateLinkContext) {
  const { deployment, settings, audit } = context;
  return (event: SQSEvent, lambda: Pick<Context, 'getRemainingTimeInMillis'>): Promise<SQSBatchResponse> => {
    // A batch comes from one queue.
    const isUrgent = event.Records[0]?.eventSourceARN === deployment.urgentQueueArn;
    const queueUrl = isUrgent ? deployment.urgentQueueUrl : deployment.queueUrl;
    const lastStartMs = context.nowMs() + lambda.getRemainingTimeInMillis() - TIME_TO_FINISH_MS;
    const pacer = (channel: Channel) =>
      createPacer(
        { channel, ratePerSecond: ratePerSecond(channel, settings), isUrgent, lastStartMs },
        context.table,
        context,
      );
    const batch: JobContext = {
      ...context,
      table: withSharedCalls(context.table),
      pacers: { email: pacer('email'), sms: pacer('sms') },
    };

    async function handleRecord(record: SQSRecord): Promise<void> {
      const isDone = await processMessage(messageOf(record, queueUrl, context), batch).catch((error: unknown) => {
        audit({
          event: 'error',
          reason: 'queue-unavailable',
          detail: describeError(error),
          messageId: record.messageId,
        });
        return false;
      });
      if (!isDone) throw new Error('The job stays on its queue.');
    }
    return processPartialResponse(event, handleRecord, new BatchProcessor(EventType.SQS), {
      throwOnFullBatchFailure: false,
    });
  };
}
