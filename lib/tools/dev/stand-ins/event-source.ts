import { setTimeout as sleep } from 'node:timers/promises';
import { DeleteMessageBatchCommand, type Message, ReceiveMessageCommand, type SQSClient } from '@aws-sdk/client-sqs';
import type { SQSBatchResponse } from 'aws-lambda';
import { BATCH_SIZE } from '../../../core/settings/deployment';
import { LOCAL_REGION } from '../../../core/settings/local';

export interface QueueAddress {
  readonly url: string;
  readonly arn: string;
}

function recordOf({ MessageId, ReceiptHandle, Body, Attributes, MD5OfBody }: Message, eventSourceARN: string) {
  const message = { messageId: MessageId, receiptHandle: ReceiptHandle, body: Body, md5OfBody: MD5OfBody };
  return {
    ...message,
    attributes: Attributes,
    messageAttributes: {},
    eventSource: 'aws:sqs',
    eventSourceARN,
    awsRegion: LOCAL_REGION,
  };
}

/** Lambda's event source mapping: receive, invoke, and delete what was not reported as failed. Runs until aborted. */
export async function pollQueue(
  sqs: SQSClient,
  { url: QueueUrl, arn }: QueueAddress,
  invoke: (event: object) => Promise<unknown>,
  abortSignal: AbortSignal,
  onError: (error: unknown) => void,
): Promise<void> {
  async function pollOnce(): Promise<void> {
    const receive = new ReceiveMessageCommand({
      QueueUrl,
      MaxNumberOfMessages: BATCH_SIZE,
      WaitTimeSeconds: 1,
      MessageSystemAttributeNames: ['All'],
    });
    const { Messages = [] } = await sqs.send(receive, { abortSignal });
    if (Messages.length === 0) return;
    const { batchItemFailures } = (await invoke({
      Records: Messages.map((message) => recordOf(message, arn)),
    })) as SQSBatchResponse;
    const done = Messages.filter(
      ({ MessageId }) => !batchItemFailures.some(({ itemIdentifier }) => itemIdentifier === MessageId),
    );
    const Entries = done.map(({ ReceiptHandle }, at) => ({ Id: String(at), ReceiptHandle }));
    if (Entries.length > 0) await sqs.send(new DeleteMessageBatchCommand({ QueueUrl, Entries }), { abortSignal });
  }

  while (!abortSignal.aborted) {
    await pollOnce().catch(async (error: unknown) => {
      if (abortSignal.aborted) return;
      onError(error);
      await sleep(200);
    });
  }
}
