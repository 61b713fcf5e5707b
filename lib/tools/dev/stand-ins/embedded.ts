import { once } from 'node:events';
import { Agent, request as httpRequest, type IncomingMessage, Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import dynalite from 'dynalite';
import { buildApp } from 'fauxqs';
import type { StandIn } from './aws-call';

export interface Embedded {
  readonly dynamodb: StandIn;
  readonly sqs: StandIn;
  /** Every message on a queue, oldest first, without receiving any. */
  readonly peek: (queueUrl: string) => Promise<PeekedMessage[]>;
  readonly stop: () => Promise<void>;
}

export interface PeekedMessage {
  readonly body: string;
  readonly sentTimestamp: number;
  readonly messageAttributes?: { readonly reason?: { readonly StringValue: string } };
}

interface QueueContents {
  readonly ready: PeekedMessage[];
  readonly delayed: PeekedMessage[];
  readonly inflight: { readonly message: PeekedMessage }[];
}

function forwardTo(server: Server, agent: Agent): StandIn {
  const { port } = server.address() as AddressInfo;
  return async ({ method, url, headers, body }) => {
    const reply = await new Promise<IncomingMessage>((resolve, reject) => {
      httpRequest({ host: '127.0.0.1', port, method, path: url, headers, agent }, resolve)
        .on('error', reject)
        .end(body);
    });
    return { status: reply.statusCode ?? 500, headers: reply.headers, body: await buffer(reply) };
  };
}

/** DynamoDB and SQS, in memory, each on a loopback port of its own. */
export async function startEmbedded(): Promise<Embedded> {
  const tables = dynalite({ createTableMs: 0 });
  // Otherwise an idle connection can close just as a call is forwarded on it.
  tables.keepAliveTimeout = 0;
  const queues = buildApp({ logger: false });
  await Promise.all([once(tables.listen(0, '127.0.0.1'), 'listening'), queues.listen({ port: 0, host: '127.0.0.1' })]);
  const agent = new Agent({ keepAlive: true });
  return {
    dynamodb: forwardTo(tables, agent),
    sqs: forwardTo(queues.server, agent),
    peek: async (queueUrl) => {
      const reply = await queues.inject(`/_fauxqs/queues/${queueUrl.split('/').at(-1)}`);
      const { ready, delayed, inflight }: QueueContents = reply.json().messages;
      return [...ready, ...delayed, ...inflight.map(({ message }) => message)].sort(
        (a, b) => a.sentTimestamp - b.sentTimestamp,
      );
    },
    stop: async () => {
      agent.destroy();
      // dynalite's own close shuts its store too, and a write that is still under way then crashes the process.
      await Promise.all([queues.close(), new Promise((resolve) => Server.prototype.close.call(tables, resolve))]);
    },
  };
}
