import { setTimeout as sleep } from 'node:timers/promises';
import { cookieReachProblem } from '../../../core/settings/cookie-reach';
import { SETTING_NAMES, type SettingsInput, throwIfAny, unknownSettingProblems } from '../../../core/settings/settings';
import { type LocalStack, startLocalStack } from '../../dev/local-stack';
import { SAMPLE_JOB } from '../../dev/page';
import type { Pairs } from '../flags';
import { printable } from '../output';

const SAMPLE_WAIT_MS = 15_000;

export interface DevFlags {
  readonly port: number;
  readonly context?: Pairs;
  readonly laravelKey?: string;
}

function settingsOf(context: Pairs): SettingsInput {
  const local: readonly string[] = SETTING_NAMES;
  throwIfAny(unknownSettingProblems(context));
  for (const name of Object.keys(context).filter((given) => !local.includes(given)))
    console.error(`${name} is ignored: it matters only on AWS.`);
  return Object.fromEntries(Object.entries(context).filter(([name]) => local.includes(name)));
}

async function sendSample({ origin, inbox, settings }: LocalStack): Promise<string | undefined> {
  const to = settings.emailFrom ? SAMPLE_JOB.to : '+14155550123';
  // The default expiry fits any maxLinkLifetime.
  await fetch(`${origin}/dev/jobs`, {
    method: 'POST',
    body: JSON.stringify({ ...SAMPLE_JOB, to, expiresIn: undefined }),
  });
  if (!settings.emailFrom && !settings.smsEnabled) return undefined;
  const arrived = () => inbox.find((message) => message.to === to && message.text.startsWith('Hi Ada, track it: '));
  for (const endMs = Date.now() + SAMPLE_WAIT_MS; !arrived() && Date.now() < endMs; ) await sleep(20);
  return arrived()?.text.split(' ').at(-1);
}

/** Audit events as CloudWatch would get them, less the part that declares metrics. */
function printLogLine(line: string): void {
  console.log(printable(line.replace(/,"Deployment":.*\}$/, '}')));
}

export async function dev({ port, context = {}, laravelKey }: DevFlags): Promise<void> {
  // Everything is in memory and in this process, so leaving is all the stopping there is.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(0));
  const stack = await startLocalStack({ port, settings: settingsOf(context), laravelKey, onLog: printLogLine });
  const problem = cookieReachProblem(stack.settings);
  if (problem) console.error(`Warning: ${problem}`);

  const link = await sendSample(stack);
  console.log(`\nautologin dev is running. Write jobs and read the inbox at ${stack.origin}/dev\n`);
  console.log(
    link
      ? `A sample job came through the queue. Open its link to log in as user ${SAMPLE_JOB.user}:\n${link}\n`
      : 'The sample job was not sent: the page says why.\n',
  );
  console.log('Press Ctrl-C to stop.');
}
