// The least that queueing a file could do: the same bodies, unread, with as many calls at once as the command makes.
import { readFileSync } from 'node:fs';
import { SendMessageBatchCommand, SQSClient } from '@aws-sdk/client-sqs';
import { MAX_BATCH_COUNT, PARALLEL_BATCHES } from '../../lib/client/enqueue';

const [file, endpoint, QueueUrl] = process.argv.slice(2);
const sqs = new SQSClient({ endpoint, useQueueUrlAsEndpoint: false });
const lines = readFileSync(file, 'utf8').split('\n');
let next = 0;

async function work() {
  while (next < lines.length) {
    const bodies = lines.slice(next, next + MAX_BATCH_COUNT);
    next += MAX_BATCH_COUNT;
    const Entries = bodies.map((MessageBody, at) => ({ Id: String(at), MessageBody }));
    await sqs.send(new SendMessageBatchCommand({ QueueUrl, Entries }));
  }
}
for (let started = 0; started < PARALLEL_BATCHES; started++) work();
