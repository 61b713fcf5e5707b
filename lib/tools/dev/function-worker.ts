// Runs in a worker thread, so that each bundle has an environment and module state of its own, as on Lambda.
import { createRequire } from 'node:module';
import { parentPort, workerData } from 'node:worker_threads';
import { errorField } from '../../base/errors';

export interface Invocation {
  readonly id: number;
  readonly event: unknown;
  readonly timeoutMs: number;
}

export type WorkerMessage =
  { readonly line: string } | { readonly id: number; readonly result?: unknown; readonly error?: string };

const post = (message: WorkerMessage) => parentPort?.postMessage(message);

// On the same channel as replies, a log line always arrives before the reply that follows it.
for (const stream of [process.stdout, process.stderr]) {
  stream.write = (text: string | Uint8Array) => {
    post({ line: String(text).trimEnd() });
    return true;
  };
}

const bundle: { handler: (event: unknown, context: object) => Promise<unknown> } = createRequire(__filename)(
  workerData.bundlePath,
);

parentPort?.on('message', async ({ id, event, timeoutMs }: Invocation) => {
  const endMs = performance.now() + timeoutMs;
  try {
    const result = await bundle.handler(event, {
      getRemainingTimeInMillis: () => Math.floor(endMs - performance.now()),
    });
    // Lambda carries JSON, in which undefined does not survive.
    post({ id, result: JSON.parse(JSON.stringify(result ?? null)) });
  } catch (error) {
    post({ id, error: errorField(error, 'message') });
  }
});
