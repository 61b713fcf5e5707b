import { randomBytes } from 'node:crypto';
import { describeError } from '../../base/errors';
import type { Manifest } from '../../core/settings/deployment';
import { readSettings, type Settings, type SettingsInput } from '../../core/settings/settings';
import { createFunctions, type Functions, type FunctionsOptions } from './functions';
import { type Api, awsGateway, type Intercept, siteGateway } from './gateway';
import type { LocalReply, LocalRequest } from './http';
import { type InboxMessage, receiveInto } from './inbox';
import { loadSender, withCopyToInbox } from './own-sender';
import { CONFIGURATION_SET, EVENT_BUS, INVOKED_BY_NAME, provision, SENDER_FUNCTION } from './provision';
import type { DevParts } from './routes';
import { type LocalServer, listen } from './server';
import type { Account } from './stand-ins/account';
import { apiGateway } from './stand-ins/api-gateway';
import { type AwsCall, directCaller, type StandIn, unsupported } from './stand-ins/aws-call';
import { cloudFormationStandIn } from './stand-ins/cloudformation';
import { dynamoDbStandIn } from './stand-ins/dynamodb';
import { type BusEvent, eventBridgeStandIn } from './stand-ins/event-bridge';
import { pollQueue } from './stand-ins/event-source';
import { type Invoke, lambdaStandIn } from './stand-ins/lambda';
import { secretsStandIn } from './stand-ins/secrets';
import { sesStandIn } from './stand-ins/ses';
import { sesEventsOf } from './stand-ins/ses-events';
import { snsStandIn } from './stand-ins/sns';
import { type Sqs, sqsStandIn } from './stand-ins/sqs';
import { createSubscription, type Subscription } from './stand-ins/subscription';

export interface LocalStackOptions extends Pick<FunctionsOptions, 'variablesFor' | 'worker'> {
  /** 0 takes any free port. */
  readonly port: number;
  readonly settings?: SettingsInput;
  readonly laravelKey?: string | undefined;
  /** The URL of the SMTP server that mail goes to. */
  readonly smtp?: string | undefined;
  /** A sender function for both channels, or for SMS beside `smtp`: a module's path, or the handler itself. */
  readonly sender?: string | Invoke | undefined;
  readonly eventBus?: boolean;
  /** Replaces parts of what the functions and the command line are told. */
  readonly deployment?: Partial<Manifest>;
  readonly onLog: (line: string) => void;
  /** Invocations of `generateLink` at once, for each queue. With 0 nothing reads the queues. @default 2 */
  readonly pollers?: number;
  /** When the history function is fed: as things happen, only by `flushHistory`, or never. @default 'never' */
  readonly history?: 'live' | 'on-flush' | 'never';
  readonly intercept?: Intercept;
  /** Stands before the API, as CloudFront or a proxy does. */
  readonly front?: (request: LocalRequest, api: Api) => Promise<LocalReply>;
}

export interface LocalStack extends Omit<DevParts, 'invoke'>, Functions, Pick<Sqs, 'count'> {
  readonly origin: string;
  readonly settings: Settings;
  readonly account: Account;
  /** What has reached the event bus. */
  readonly published: readonly BusEvent[];
  readonly flushHistory: Subscription['flush'];
  readonly stop: () => Promise<void>;
}

type OnStop = (cleanUp: () => unknown) => void;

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

async function senderOf({ sender, onLog }: LocalStackOptions, onStop: OnStop): Promise<Invoke | undefined> {
  if (typeof sender !== 'string') return sender;
  const loaded = await loadSender(sender, onLog);
  onStop(loaded.kill);
  return loaded.invoke;
}

async function assemble(
  server: LocalServer,
  options: LocalStackOptions,
  onStop: OnStop,
): Promise<Omit<LocalStack, 'stop'>> {
  const { origin } = server;
  const { onLog, intercept, front, pollers = 2, history = 'never' } = options;
  const onError = (error: unknown) => onLog(describeError(error));
  const input = withLocalDefaults(origin, options.settings);
  const settings = readSettings(input);
  const sender = await senderOf(options, onStop);

  const sqs = sqsStandIn();
  onStop(sqs.stop);
  const standIns = new Map<string, StandIn>([
    ['dynamodb', dynamoDbStandIn()],
    ['sqs', sqs.standIn],
    ['secretsmanager', secretsStandIn((event) => functions.invoke('rotateKey', event))],
  ]);
  function answerCall(call: AwsCall): Promise<LocalReply | undefined> {
    const pass = async () => (standIns.get(call.service) ?? unsupported)(call);
    return intercept ? intercept(call, pass) : pass();
  }
  const callAws = directCaller(origin, answerCall);
  const provided = await provision(callAws, origin, { ...options, input, hasSender: sender !== undefined });
  const manifest = { ...provided.manifest, ...options.deployment };

  const account: Account = {};
  const isFed = history !== 'never';
  const subscription = createSubscription({
    invoke: (event) => functions.invoke('history', event),
    isAutomatic: history === 'live',
    onError,
  });
  onStop(subscription.stop);
  const functions = createFunctions({
    ...options,
    origin,
    manifest,
    pseudonymKey: randomBytes(32).toString('hex'),
    account,
    onLog: (line, name) => {
      onLog(line);
      // It logs to a group of its own, so as not to feed itself.
      if (isFed && name !== 'history') subscription.addLine(line);
    },
  });
  onStop(functions.stop);

  const [inbox, published]: [InboxMessage[], BusEvent[]] = [[], []];
  const receive = receiveInto(inbox);
  const invocable = new Map<string, Invoke>(
    INVOKED_BY_NAME.map((name) => [name, (event) => functions.invoke(name, event)]),
  );
  if (sender) invocable.set(SENDER_FUNCTION, withCopyToInbox(sender, receive));
  const ses = sesStandIn({
    account,
    receive,
    emailsPerSecond: settings.emailsPerSecond,
    configurationSets: [CONFIGURATION_SET],
    onAccepted: (request, id) => isFed && sesEventsOf(request, id).forEach(subscription.addEvent),
  });
  standIns
    .set('ses', ses)
    .set('sns', snsStandIn(account, receive))
    .set('lambda', lambdaStandIn(invocable, account))
    .set('events', eventBridgeStandIn(EVENT_BUS, account, published))
    .set('cloudformation', cloudFormationStandIn(manifest));

  const parts = { ...functions, manifest, callAws, inbox, peek: sqs.peek };
  const api = apiGateway((event) => functions.invoke('autologin', event), onError);
  server.answerWith(
    awsGateway(answerCall, siteGateway(settings, front ? (request) => front(request, api) : api, parts)),
  );

  const polling = new AbortController();
  onStop(() => polling.abort());
  const invoke: Invoke = (event) => functions.invoke('generateLink', event);
  const mapping = { aws: callAws, invoke, isEnabled: () => !account.queuesUnread, signal: polling.signal, onError };
  for (let started = 0; started < pollers; started++)
    for (const queue of provided.jobQueues) void pollQueue(queue, mapping);
  return { ...parts, origin, settings, account, published, count: sqs.count, flushHistory: subscription.flush };
}

/** The built bundles, behind one loopback port, on stand-ins for everything that AWS would provide. */
export async function startLocalStack(options: LocalStackOptions): Promise<LocalStack> {
  const server = await listen(options.port);
  const cleanUps: (() => unknown)[] = [server.stop];
  const stop = async () => void (await Promise.all(cleanUps.splice(0).map((cleanUp) => cleanUp())));
  try {
    return { ...(await assemble(server, options, (cleanUp) => cleanUps.unshift(cleanUp))), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
