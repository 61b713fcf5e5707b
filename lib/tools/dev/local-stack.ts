import { describeError } from '../../base/errors';
import { createSqs } from '../../client/enqueue';
import { DEPLOYMENT_VARIABLE, type FunctionName, type Manifest } from '../../core/settings/deployment';
import { localAws } from '../../core/settings/local';
import { readSettings, type Settings, type SettingsInput } from '../../core/settings/settings';
import { awsGateway, type Intercept, siteGateway } from './gateway';
import { type LaunchOptions, type LocalFunction, launchFunction } from './local-function';
import { provision } from './provision';
import type { DevParts } from './routes';
import { type LocalServer, listen } from './server';
import type { StandIn } from './stand-ins/aws-call';
import { cloudFormationStandIn, lambdaStandIn } from './stand-ins/control-plane';
import { startEmbedded } from './stand-ins/embedded';
import { pollQueue } from './stand-ins/event-source';
import { secretsStandIn } from './stand-ins/secrets';
import { type InboxMessage, sesStandIn, snsStandIn } from './stand-ins/senders';

export interface LocalStackOptions {
  /** 0 takes any free port. */
  readonly port: number;
  readonly settings?: SettingsInput;
  readonly laravelKey?: string | undefined;
  readonly onLog: (line: string) => void;
  /** Invocations of `generateLink` at once, for each queue. With 0 nothing reads the queues. @default 2 */
  readonly pollers?: number;
  readonly intercept?: Intercept;
  /** Replaces the functions' own environment variables. */
  readonly variablesFor?: (name: FunctionName, manifest: Manifest) => LaunchOptions['variables'];
  readonly worker?: LaunchOptions['worker'];
}

export interface LocalStack extends DevParts {
  readonly origin: string;
  readonly settings: Settings;
  /** Another instance of a function, with caches of its own. */
  readonly launch: (name: FunctionName) => LocalFunction;
  readonly stop: () => Promise<void>;
}

function withLocalDefaults(origin: string, given: SettingsInput | undefined): SettingsInput {
  return {
    linkOrigin: origin,
    appUrl: origin,
    emailFrom: 'login@example.com',
    smsEnabled: true,
    allowPermanentLinks: true,
    ...given,
  };
}

async function assemble(
  server: LocalServer,
  options: LocalStackOptions,
  cleanUps: (() => unknown)[],
): Promise<Omit<LocalStack, 'stop'>> {
  const { origin } = server;
  const { onLog, intercept, worker, pollers = 2 } = options;
  const input = withLocalDefaults(origin, options.settings);
  const settings = readSettings(input);
  const embedded = await startEmbedded();
  cleanUps.push(embedded.stop);

  const instances = new Map<FunctionName, LocalFunction>();
  function launch(name: FunctionName): LocalFunction {
    const variables = options.variablesFor?.(name, manifest) ?? { [DEPLOYMENT_VARIABLE]: JSON.stringify(manifest) };
    const instance = launchFunction(name, { endpoint: origin, variables, onLog, worker });
    cleanUps.push(instance.kill);
    return instance;
  }
  function invoke(name: FunctionName, event: unknown): Promise<unknown> {
    const instance = instances.get(name) ?? launch(name);
    instances.set(name, instance);
    return instance.invoke(event);
  }

  const inbox: InboxMessage[] = [];
  const standIns = new Map<string, StandIn>([
    ['dynamodb', embedded.dynamodb],
    ['sqs', embedded.sqs],
    ['ses', sesStandIn(inbox, settings.emailsPerSecond)],
    ['sns', snsStandIn(inbox)],
    ['secretsmanager', secretsStandIn((event) => invoke('rotateKey', event))],
    ['lambda', lambdaStandIn(invoke)],
  ]);
  server.answerWith(awsGateway(standIns, intercept, async () => ({ status: 503, body: 'autologin dev is starting.' })));
  const sqs = createSqs(localAws(origin, 'dev'));
  const { manifest, jobQueues } = await provision(origin, sqs, input, options.laravelKey);
  standIns.set('cloudformation', cloudFormationStandIn(manifest));
  const parts: DevParts = { manifest, sqs, inbox, peek: embedded.peek, invoke };
  server.answerWith(awsGateway(standIns, intercept, siteGateway(settings, parts)));

  for (const queue of jobQueues.flatMap((one) => Array<typeof one>(pollers).fill(one))) {
    const polling = new AbortController();
    cleanUps.push(() => polling.abort());
    void pollQueue(
      sqs,
      queue,
      (event) => invoke('generateLink', event),
      polling.signal,
      (error) => onLog(describeError(error)),
    );
  }
  return { ...parts, origin, settings, launch };
}

/** The built bundles, behind one loopback port, on stand-ins for everything that AWS would provide. */
export async function startLocalStack(options: LocalStackOptions): Promise<LocalStack> {
  const server = await listen(options.port);
  const cleanUps: (() => unknown)[] = [server.stop];
  const stop = async () =>
    void (await Promise.all(
      cleanUps
        .splice(0)
        .reverse()
        .map((cleanUp) => cleanUp()),
    ));
  try {
    return { ...(await assemble(server, options, cleanUps)), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
