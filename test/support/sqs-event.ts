import { randomUUID } from 'node:crypto';

export const newMessage = (job) => ({
  id: randomUUID(),
  body: typeof job === 'string' ? job : JSON.stringify(job),
  sentMs: Date.now(),
  receives: 1,
});

export const sqsEvent = (messages, eventSourceARN = 'arn:aws:sqs:us-east-1:000000000000:jobs') => ({
  Records: messages.map(({ id, body, sentMs, receives }) => ({
    messageId: id,
    receiptHandle: id,
    body,
    eventSourceARN,
    attributes: { SentTimestamp: String(sentMs), ApproximateReceiveCount: String(receives) },
  })),
});

export const isSend = ({ service }) => service === 'ses' || service === 'sns';
