import { randomUUID } from 'node:crypto';
import { DeleteItemCommand, DynamoDBClient, paginateScan } from '@aws-sdk/client-dynamodb';
import { GetSecretValueCommand, PutSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { startLocalStack } from '../../dist/local-stack';
import { localAws } from '../../lib/core/settings/local';
import { logCall } from './call-log';
import { advance, eventually, MINUTE, workerWithClock } from './clock';
import { newVisitor, rawRequest } from './visitor';

export const linksIn = (message) => message.text.match(/https?:\/\/\S+/g);

export const awsFailure = (status, name, message = name) => ({
  status,
  headers: { 'content-type': 'application/json', 'x-amzn-errortype': name },
  body: JSON.stringify({ __type: name, message }),
});

export const ROTATION_STEPS = ['createSecret', 'setSecret', 'testSecret', 'finishSecret'];

let counter = 0;
export const newUser = () => `user-${++counter}`;

function storageOf(stack) {
  const aws = localAws(stack.origin, 'test');
  const [dynamo, secrets] = [new DynamoDBClient(aws), new SecretsManagerClient(aws)];
  const { tableName: TableName, secretArn: SecretId } = stack.manifest;
  async function rows() {
    const items = [];
    for await (const page of paginateScan({ client: dynamo }, { TableName })) items.push(...page.Items);
    return items;
  }
  return {
    aws,
    dynamo,
    secrets,
    rows,
    /** What DynamoDB's TTL may do at any moment. */
    async deleteRowsPastTtl() {
      const past = (await rows()).filter(({ ttl }) => Number(ttl?.N) * 1000 <= Date.now());
      await Promise.all(past.map(({ pk }) => dynamo.send(new DeleteItemCommand({ TableName, Key: { pk } }))));
    },
    keyRing: async () =>
      JSON.parse(
        (await secrets.send(new GetSecretValueCommand({ SecretId, VersionStage: 'AWSCURRENT' }))).SecretString,
      ),
    async setKeyRing(ring) {
      await secrets.send(new PutSecretValueCommand({ SecretId, SecretString: JSON.stringify(ring) }));
      advance(MINUTE);
    },
  };
}

/** The built bundles on the stand-ins of `autologin dev`, with pacing off. Set `fault` to meddle with the functions' AWS calls. */
export async function startStack({ settings = {}, route = undefined, ...options } = {}) {
  const lines = [];
  const calls = [];
  const stack = { fault: undefined, lines, calls };
  const intercept = (call, pass) => {
    logCall(call);
    const onward = route ? () => route(call, pass) : pass;
    if (['dev', 'test'].includes(call.caller)) return onward();
    calls.push(call);
    return stack.fault ? stack.fault(call, onward) : onward();
  };
  const local = await startLocalStack({
    port: 0,
    settings: { emailsPerSecond: 10_000, smsPerSecond: 10_000, ...settings },
    onLog: (line) => lines.push(line),
    worker: workerWithClock,
    intercept,
    ...options,
  });
  const post = (path, value) =>
    rawRequest(local.origin + path, {
      method: 'POST',
      body: typeof value === 'string' ? value : JSON.stringify(value),
    });
  const postJson = async (path, value) => JSON.parse((await post(path, value)).body);
  const events = () => lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));

  return Object.assign(stack, local, storageOf(local), {
    events,
    visitor: (cookie) => newVisitor(stack, cookie),
    enqueue: (job) => post('/dev/jobs', job),
    enqueueUrgent: (job) => post('/dev/jobs?urgent', job),
    manage: (request) => postJson('/dev/manage', request),
    createLinks: (request) => postJson('/dev/links', request),
    deadLetters: async () => JSON.parse((await rawRequest(`${local.origin}/dev/dead-letters.json`)).body),
    async rotate(steps = ROTATION_STEPS, ClientRequestToken = randomUUID()) {
      for (const Step of steps) await local.invoke('rotateKey', { Step, ClientRequestToken });
    },
    async drained() {
      const isEmpty = async (url) => (await local.peek(url)).length === 0;
      await eventually(async () => (await isEmpty(local.manifest.queueUrl)) && isEmpty(local.manifest.urgentQueueUrl));
    },
    /** Queues a job and waits. Returns its message, or `{ reason, body }` if it was dead-lettered, or undefined. */
    async send(job) {
      const [messages, letters] = [local.inbox.length, (await stack.deadLetters()).length];
      const queued = await stack.enqueue(job);
      if (queued.status !== 202) throw new Error(queued.body);
      await stack.drained();
      return local.inbox[messages] ?? (await stack.deadLetters())[letters];
    },
    /** The link in the message for a job, with a user and an address of its own unless given. */
    async sentLink(fields = {}) {
      const user = fields.user ?? newUser();
      const message = await stack.send({ user, to: `${newUser()}@example.com`, ...fields });
      if (message.reason) throw new Error(message.reason);
      return linksIn(message)[0];
    },
    async link(fields = {}) {
      const [created] = (await stack.createLinks({ links: [{ user: newUser(), ...fields }] })).links;
      if (created.error) throw new Error(created.error.message);
      return created.url;
    },
    async loggedIn(fields = {}) {
      const visitor = stack.visitor();
      await visitor.follow(await stack.link(fields));
      return visitor;
    },
  });
}

/** One stack for the enclosing `describe` or file. */
export function useStack(options) {
  const stack = {};
  let started;
  beforeAll(async () => {
    started = await startStack(typeof options === 'function' ? await options() : options);
    Object.setPrototypeOf(stack, started);
  });
  Object.defineProperty(stack, 'fault', {
    set(fault) {
      started.fault = fault;
    },
  });
  afterEach(() => {
    started.fault = undefined;
  });
  afterAll(() => started.stop());
  return stack;
}
