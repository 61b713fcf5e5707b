import { GetAccountCommand, SESv2Client } from '@aws-sdk/client-sesv2';
import { GetSMSSandboxAccountStatusCommand, SNSClient } from '@aws-sdk/client-sns';
import { GetQueueAttributesCommand } from '@aws-sdk/client-sqs';
import { describeError } from '../../../base/errors';
import { createSqs } from '../../../client/enqueue';
import { cookieReachProblem } from '../../../core/settings/cookie-reach';
import type { Result } from '../output';
import { ask, type Target } from '../target';
import { trialLogin } from '../trial-login';

type Finding = readonly [status: 'ok' | 'warn' | 'fail', message: string];

async function checkCookie({ settings }: Target): Promise<Finding> {
  if (settings.handoffUrl) return ['ok', `No cookie is needed: logins are handed to ${settings.handoffUrl}.`];
  const problem = cookieReachProblem(settings);
  if (problem) return ['fail', problem];
  return settings.hasApp
    ? ['ok', `The cookie reaches ${settings.appOrigin}.`]
    : ['warn', 'No appUrl is set, so links lead to the welcome page.'];
}

async function checkEmail({ aws, settings }: Target): Promise<Finding> {
  if (!settings.emailFrom) return ['warn', 'E-mail is off. Set emailFrom to turn it on.'];
  const { SendingEnabled, ProductionAccessEnabled, SendQuota } = await ask('SES', (options) =>
    new SESv2Client(aws).send(new GetAccountCommand(), options),
  );
  const { MaxSendRate = 0, Max24HourSend = -1, SentLast24Hours = 0 } = SendQuota ?? {};
  if (!SendingEnabled) return ['fail', 'SES has paused sending for this account. Its console says why.'];
  if (!ProductionAccessEnabled)
    return [
      'warn',
      'SES is in its sandbox: verified recipients only, 200 a day, 1 a second. Ask for production access in its console.',
    ];
  if (MaxSendRate < settings.emailsPerSecond)
    return [
      'warn',
      `SES allows ${MaxSendRate} a second, and emailsPerSecond is ${settings.emailsPerSecond}. Lower it to match.`,
    ];
  return [
    'ok',
    `SES is out of its sandbox: ${MaxSendRate} a second${Max24HourSend < 0 ? '' : `, ${SentLast24Hours} of ${Max24HourSend} used in 24 hours`}.`,
  ];
}

async function checkSms({ aws, settings }: Target): Promise<Finding> {
  if (!settings.smsEnabled) return ['ok', 'SMS is off.'];
  const { IsInSandbox } = await ask('SNS', (options) =>
    new SNSClient(aws).send(new GetSMSSandboxAccountStatusCommand(), options),
  );
  return IsInSandbox
    ? ['warn', 'SMS is in its sandbox: 10 verified numbers, $1 a month. Ask to leave it in the SNS console.']
    : ['ok', 'SMS is out of its sandbox.'];
}

async function checkDeadLetters({ aws, manifest }: Target): Promise<Finding> {
  const command = new GetQueueAttributesCommand({
    QueueUrl: manifest.deadLetterQueueUrl,
    AttributeNames: ['ApproximateNumberOfMessages'],
  });
  const count = Number(
    (await ask('SQS', (options) => createSqs(aws).send(command, options))).Attributes?.ApproximateNumberOfMessages,
  );
  return count === 0 ? ['ok', 'There are none.'] : ['warn', `${count} waiting. Run "autologin dead-letters list".`];
}

const CHECKS: Readonly<Record<string, (target: Target) => Promise<Finding>>> = {
  login: async (target) => ['ok', await trialLogin(target)],
  cookie: checkCookie,
  email: checkEmail,
  sms: checkSms,
  'dead letters': checkDeadLetters,
};

export async function doctor(target: Target): Promise<Result> {
  const checks = await Promise.all(
    Object.entries(CHECKS).map(async ([name, check]) => {
      const [status, message] = await check(target).catch((error: unknown): Finding => ['fail', describeError(error)]);
      return { name, status, message };
    }),
  );
  const isOk = checks.every(({ status }) => status !== 'fail');
  return {
    value: { ok: isOk, checks },
    text: checks.map(({ name, status, message }) => `${status.padEnd(4)}  ${name}: ${message}`).join('\n'),
    isOk,
  };
}
