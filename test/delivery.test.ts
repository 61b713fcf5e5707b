import { advance, eventually, HOUR, MINUTE, SECOND } from './support/clock';
import { isSend, newMessage, sqsEvent } from './support/sqs-event';
import { awsFailure, linksIn, newUser, useStack } from './support/stack';

const stack = useStack({ pollers: 0 });
const newJob = (fields) => ({ id: 'job', user: newUser(), to: `${newUser()}@example.com`, ...fields });
const inboxOf = ({ to }) => stack.inbox.filter((message) => message.to === to);
const failSends = (reply) => {
  stack.fault = (call, pass) => (isSend(call) ? reply(pass) : pass());
};
const loseReply = (pass) => pass().then(() => undefined);
const snsFailure = (status, code) => ({
  status,
  body: `<ErrorResponse><Error><Code>${code}</Code><Message>No</Message></Error></ErrorResponse>`,
});
const statusOf = ({ id, user, to }) => stack.manage({ action: 'jobStatus', jobId: id, user, to });

/** Hands one message to the function, and says what became of it. */
async function handle(message, timeoutMs) {
  const [letters, calls] = [(await stack.deadLetters()).length, stack.calls.length];
  const instance = timeoutMs
    ? stack.launch('generateLink')
    : { invoke: (event) => stack.invoke('generateLink', event) };
  const { batchItemFailures } = await instance.invoke(sqsEvent([message]), timeoutMs);
  const made = stack.calls.slice(calls);
  const inputOf = (name) => JSON.parse(made.find(({ operation }) => operation === name)?.body ?? 'null');
  return {
    kept: batchItemFailures.length === 1,
    letter: (await stack.deadLetters())[letters],
    sends: made.filter(isSend).length,
    delaySec: inputOf('ChangeMessageVisibility')?.VisibilityTimeout,
    copy: inputOf('SendMessage'),
    made,
  };
}

test('a bad job is dead-lettered whole and stamped, a failing one is reported, and their neighbours are sent', async () => {
  const jobs = [newJob(), newJob({ id: undefined, redirect: '//x' }), newJob({ to: '+14155550123' }), newJob()];
  const messages = jobs.map(newMessage);
  stack.fault = (call, pass) => (call.service === 'sns' ? snsFailure(500, 'InternalError') : pass());
  expect(await stack.invoke('generateLink', sqsEvent(messages))).toEqual({
    batchItemFailures: [{ itemIdentifier: messages[2].id }],
  });
  expect(jobs.map((job) => inboxOf(job).length)).toEqual([1, 0, 0, 1]);

  const { body, reason } = (await stack.deadLetters()).at(-1);
  expect(JSON.parse(body)).toEqual({
    ...jobs[1],
    id: messages[1].id,
    queuedAt: new Date(messages[1].sentMs).toISOString(),
  });
  expect(await statusOf({ ...jobs[1], id: messages[1].id })).toMatchObject({ status: 'failed', reason });
  expect((await Promise.all([jobs[0], jobs[2], newJob()].map(statusOf))).map(({ status }) => status)).toEqual([
    'sent',
    'retrying',
    'unknown',
  ]);
});

test('a bad job that cannot be dead-lettered stays on its queue', async () => {
  stack.fault = (call, pass) => (call.service === 'sqs' ? awsFailure(500, 'InternalError') : pass());
  expect(await handle(newMessage('{}'))).toMatchObject({ kept: true, letter: undefined });
});

test('a one-link job takes three table writes', async () => {
  const { made } = await handle(newMessage(newJob()));
  expect(made.filter(({ operation }) => /Put|Write|Update/.test(operation))).toHaveLength(3);
});

test.each(
  [
    ['ses', awsFailure(400, 'MessageRejected'), 'rejected'],
    ['ses', awsFailure(400, 'BadRequestException'), 'rejected'],
    ['ses', awsFailure(429, 'TooManyRequestsException'), 'throttled'],
    ['ses', awsFailure(400, 'LimitExceededException'), 'throttled'],
    ['ses', awsFailure(400, 'Throttling', 'Daily message quota exceeded.'), 'daily-quota'],
    ['ses', awsFailure(500, 'InternalFailure'), 'passing'],
    ['ses', awsFailure(504, 'GatewayTimeout'), 'unknown'],
    ...[
      'SendingPausedException',
      'AccountSuspendedException',
      'MailFromDomainNotVerifiedException',
      'NotFoundException',
      'AccessDeniedException',
    ].map((name) => ['ses', awsFailure(400, name), 'set-up']),
    ['sns', snsFailure(400, 'InvalidParameter'), 'rejected'],
    ['sns', snsFailure(400, 'ParameterValueInvalid'), 'rejected'],
    ['sns', snsFailure(400, 'Throttling'), 'throttled'],
    ['sns', snsFailure(429, 'Throttled'), 'throttled'],
    ['sns', snsFailure(403, 'AuthorizationError'), 'set-up'],
    ['sns', snsFailure(500, 'InternalError'), 'passing'],
  ].map(([service, reply, reason]) => [service, /(?:__type":"|<Code>)(\w+)/.exec(reply.body)[1], reason, reply]),
)("%s's %s is %s, and the SDK does not retry it", async (service, _, reason, reply) => {
  failSends(() => reply);
  const { kept, letter, sends } = await handle(newMessage(newJob(service === 'sns' ? { to: '+14155550199' } : {})));
  const willRetry = reason !== 'rejected';
  expect([kept, letter === undefined, sends]).toEqual([willRetry, willRetry, 1]);
  expect(stack.events().findLast(({ event }) => event === 'failed')).toMatchObject({ reason, willRetry });
});

test.each(['signed', 'short'])(
  'after a lost reply, the second copy has the same %s links, even across a refusal',
  async (kind) => {
    const job = newJob({ kind, text: '{{link}} {{links.a}}', links: { a: '/a' } });
    const message = newMessage(job);
    for (const fault of [loseReply, () => awsFailure(429, 'TooManyRequestsException'), (pass) => pass()]) {
      failSends(fault);
      await handle(message);
      advance(10 * MINUTE);
    }
    const [first, second, ...more] = inboxOf(job);
    expect([second.text, second.html, more]).toEqual([first.text, first.html, []]);
    expect(await handle(message)).toMatchObject({ kept: false, sends: 0 });
  },
);

test.each([
  ['a refusal', () => awsFailure(429, 'TooManyRequestsException'), 14 * MINUTE],
  ['a lost reply', loseReply, HOUR],
])('a job delayed by %s arrives with a link that works', async (_, fault, delayMs) => {
  const job = newJob({ expiresIn: '15m' });
  const message = newMessage(job);
  failSends(fault);
  await handle(message);
  stack.fault = undefined;
  advance(delayMs);
  await handle(message);
  advance(14 * MINUTE);
  expect(await stack.manage({ action: 'inspectLink', url: linksIn(inboxOf(job).at(-1))[0] })).toMatchObject({
    status: 'good',
    issuedAt: new Date(message.sentMs).toISOString(),
  });
});

test('a held lease means later and not done, and a killed handler loses it', async () => {
  const job = newJob();
  const [message, first] = [newMessage(job), stack.launch('generateLink')];
  let isSending = false;
  failSends(
    () =>
      new Promise(() => {
        isSending = true;
      }),
  );
  const running = first.invoke(sqsEvent([message])).catch(() => 'killed');
  await eventually(() => isSending);
  await first.kill();
  stack.fault = undefined;
  expect(await running).toBe('killed');

  expect(await handle(message)).toMatchObject({ kept: true, sends: 0 });
  expect((await statusOf(job)).status).toBe('sending');
  advance(31 * SECOND);
  expect(await handle(message)).toMatchObject({ kept: false, sends: 1 });
});

test('a sent job is done even when its record cannot be written', async () => {
  stack.fault = (call, pass) =>
    call.operation === 'BatchWriteItem' && call.body.includes('outcome#')
      ? awsFailure(400, 'AccessDeniedException')
      : pass();
  expect(await handle(newMessage(newJob()))).toMatchObject({ kept: false, sends: 1 });
});

test("no message goes out before its link's row is stored", async () => {
  stack.fault = (call, pass) => (call.body.includes('"link#') ? awsFailure(400, 'AccessDeniedException') : pass());
  expect(await handle(newMessage(newJob({ kind: 'short' })))).toMatchObject({ kept: true, sends: 0 });
});

test('a handler near its timeout hands back what it has not started', async () => {
  const { kept, sends, delaySec } = await handle(newMessage(newJob()), 10 * SECOND);
  expect([kept, sends, delaySec <= 2]).toEqual([true, 0, true]);
});

test.each(['Maximum sending rate exceeded.', 'Daily message quota exceeded.'])(
  '"%s" never dead-letters: the job is queued afresh as itself',
  async (text) => {
    const job = newJob({ id: undefined });
    const message = { ...newMessage(job), receives: 55 };
    failSends(() => awsFailure(429, 'TooManyRequestsException', text));
    const { kept, letter, copy } = await handle(message);
    expect([kept, letter, copy.QueueUrl]).toEqual([false, undefined, stack.manifest.queueUrl]);
    expect(JSON.parse(copy.MessageBody)).toMatchObject({
      ...job,
      id: message.id,
      queuedAt: new Date(message.sentMs).toISOString(),
    });
  },
);

test('a fault of our own keeps the job for 40 tries, and then names itself in the dead letter', async () => {
  const message = newMessage(newJob());
  failSends(() => awsFailure(400, 'SendingPausedException'));
  expect(await handle({ ...message, receives: 39 })).toMatchObject({ kept: true, letter: undefined });
  expect((await handle({ ...message, receives: 40 })).letter.reason).toContain('SendingPausedException');
});

test('nobody gets more than five copies', async () => {
  const job = newJob();
  const message = newMessage(job);
  failSends(loseReply);
  let result;
  do result = await handle(message);
  while (result.kept && inboxOf(job).length < 9);
  expect([inboxOf(job).length, result.letter.reason]).toEqual([5, expect.stringContaining('may have been sent')]);
});
