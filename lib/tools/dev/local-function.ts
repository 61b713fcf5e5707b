import { devNull } from 'node:os';
import { Worker, type WorkerOptions } from 'node:worker_threads';
import { builtPath } from '../../base/built-path';
import { FUNCTION_TIMEOUTS_SEC, type FunctionName } from '../../core/settings/deployment';
import { LOCAL_REGION } from '../../core/settings/local';
import type { Invocation, WorkerMessage } from './function-worker';

export interface LocalFunction {
  readonly invoke: (event: unknown, timeoutMs?: number) => Promise<unknown>;
  /** Fails whatever is running. The next invocation is a cold start. */
  readonly kill: () => Promise<void>;
}

export interface LaunchOptions {
  readonly endpoint: string;
  readonly variables: Readonly<Record<string, string>>;
  readonly onLog: (line: string) => void;
  readonly worker?: Pick<WorkerOptions, 'execArgv' | 'workerData'> | undefined;
}

/** Nothing is inherited, so a developer's real credentials and profile are out of reach. */
function awsVariables(name: FunctionName, endpoint: string): Record<string, string> {
  return {
    AWS_ENDPOINT_URL: endpoint,
    AWS_REGION: LOCAL_REGION,
    AWS_ACCESS_KEY_ID: name,
    AWS_SECRET_ACCESS_KEY: 'fake',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  };
}

/** One instance of the bundle that gets deployed. It starts at its first invocation. */
export function launchFunction(
  name: FunctionName,
  { endpoint, variables, onLog, worker: extra }: LaunchOptions,
): LocalFunction {
  const running = new Map<number, { resolve: (result: unknown) => void; reject: (error: Error) => void }>();
  let worker: Worker | undefined;
  let lastId = 0;

  function start(): Worker {
    const workerData = { ...extra?.workerData, bundlePath: builtPath('functions', name, 'index.js') };
    const started = new Worker(builtPath('cli', 'function-worker.js'), {
      execArgv: extra?.execArgv ?? [],
      workerData,
      env: { ...variables, ...awsVariables(name, endpoint) },
    });
    let cause = new Error(`${name} was stopped.`);
    started.on('message', (message: WorkerMessage) => {
      if ('line' in message) return onLog(message.line);
      if (message.error === undefined) running.get(message.id)?.resolve(message.result);
      else running.get(message.id)?.reject(new Error(message.error));
      running.delete(message.id);
    });
    started.on('error', (error) => {
      cause = error;
    });
    started.on('exit', () => {
      worker = undefined;
      for (const { reject } of running.values()) reject(cause);
      running.clear();
    });
    return started;
  }

  return {
    invoke: (event, timeoutMs = FUNCTION_TIMEOUTS_SEC[name] * 1000) =>
      new Promise((resolve, reject) => {
        worker ??= start();
        const invocation: Invocation = { id: ++lastId, event, timeoutMs };
        worker.postMessage(invocation);
        running.set(invocation.id, { resolve, reject });
      }),
    kill: async () => {
      await worker?.terminate();
    },
  };
}
