import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { AutologinError, orRefusal, Refusal } from '../../../base/errors';
import { createSqs, enqueueAll, WAVE_SIZE } from '../../../client/enqueue';
import { previewMessage } from '../../../core/delivery/compose';
import { openEnvelope, stamp } from '../../../core/jobs/envelope';
import { readJob } from '../../../core/jobs/job';
import type { Message } from '../../../core/messages/channel';
import { measureSms } from '../../../core/messages/sms-parts';
import type { Settings } from '../../../core/settings/settings';
import { type LinkFlags, linkFieldsOf, type Pairs } from '../flags';
import { type JobSource, openJobFile } from '../job-file';
import type { JobText } from '../job-splitters';
import { printable, type Result, usageError } from '../output';
import { clearProgress, drawProgress } from '../progress';
import type { Target } from '../target';

/** Standard error gets every bad line; the JSON result lists this many. */
const MAX_LISTED = 1000;

export interface SendFlags extends LinkFlags {
  readonly to?: string;
  readonly id?: string;
  readonly subject?: string;
  readonly text?: string;
  readonly html?: string;
  readonly data?: Pairs;
  readonly link?: Pairs;
  readonly resend: boolean;
  readonly urgent?: boolean;
  readonly dryRun?: boolean;
  readonly json?: boolean;
}

interface CheckedJob {
  readonly line: number;
  readonly id: string;
  readonly body: string;
  readonly message: Message;
}

function openSource(path: string | undefined, flags: SendFlags): JobSource | Promise<JobSource> {
  const { to, id, subject, text, html, data, link, resend } = flags;
  const job = JSON.stringify({
    ...linkFieldsOf(flags),
    to,
    id,
    subject,
    text,
    html,
    data,
    links: link,
    allowResend: resend ? undefined : false,
  });
  if (path !== undefined && job === '{}') return openJobFile(path);
  if (path === undefined && to && flags.user) return { jobs: [{ line: 1, text: job }], progress: () => undefined };
  throw usageError('Give either a file of jobs, or one job as flags with at least --user and --to.');
}

/** The same checks as `generateLink` makes, so that a bad line is reported here and not as a dead letter. */
function check({ line, text }: JobText, settings: Settings): CheckedJob {
  if (text.includes('\ufffd')) throw new Refusal('job', 'holds bytes that are not UTF-8; save the file as UTF-8');
  const postmark = { id: randomUUID(), queuedAtMs: Date.now() };
  const job = readJob(openEnvelope(text, postmark), settings);
  return { line, id: job.id, body: stamp(text, postmark), message: previewMessage(job, settings, postmark.queuedAtMs) };
}

function describe({ line, message }: CheckedJob, asJson: boolean | undefined): string {
  if (message.channel === 'email') {
    const { to, subject, text, html } = message;
    return asJson
      ? JSON.stringify({ line, ...message })
      : printable(`line ${line}: e-mail to ${to}\nSubject: ${subject}\n\n${text.trimEnd()}\n\nHTML: ${html}\n`);
  }
  const { encoding, length, parts } = measureSms(message.text);
  const size = `${parts} part${parts === 1 ? '' : 's'}, ${length} characters in ${encoding}`;
  return asJson
    ? JSON.stringify({ line, ...message, encoding, length, parts })
    : printable(`line ${line}: SMS to ${message.to} (${size})\n\n${message.text}\n`);
}

export async function send(
  path: string | undefined,
  flags: SendFlags,
  connect: () => Promise<Target>,
): Promise<Result> {
  const source = await openSource(path, flags);
  const { manifest, settings, aws } = await connect();
  const sqs = createSqs(aws);
  const errors: { line: number; message: string }[] = [];
  const wave: CheckedJob[] = [];
  let [good, bad, lastId] = [0, 0, ''];

  function reportBad(line: number, message: string): void {
    if (path === undefined) throw new AutologinError('invalid-input', message);
    if (bad++ < MAX_LISTED) errors.push({ line, message });
    clearProgress();
    console.error(printable(`line ${line}: ${message}`));
  }

  async function flush(): Promise<void> {
    const jobs = wave.splice(0);
    const failures = await enqueueAll(
      sqs,
      flags.urgent ? manifest.urgentQueueUrl : manifest.queueUrl,
      jobs.map(({ body }) => body),
    );
    if (jobs[0] && failures.every((failure) => failure?.error.code === 'not-queued')) {
      throw new AutologinError(
        'unavailable',
        `Stopped at line ${jobs[0].line}, with ${good} queued before it. ${failures[0]?.error.message}`,
      );
    }
    for (const [at, { line }] of jobs.entries()) {
      const failure = failures[at];
      if (failure) reportBad(line, `SQS did not take it. ${failure.error.message}`);
      else good++;
    }
    drawProgress(source.progress(), `${good} queued, ${bad} bad`);
  }

  try {
    for await (const jobText of source.jobs) {
      const job = orRefusal(() => check(jobText, settings));
      if (job instanceof Refusal) reportBad(jobText.line, job.message);
      else if (flags.dryRun) {
        good++;
        if (!process.stdout.write(`${describe(job, flags.json)}\n`)) await once(process.stdout, 'drain');
      } else {
        lastId = job.id;
        if (wave.push(job) === WAVE_SIZE) await flush();
      }
    }
    await flush();
  } finally {
    clearProgress();
  }

  if (good + bad === 0) throw new AutologinError('invalid-input', `${path} holds no jobs.`);
  const isOk = bad === 0;
  if (flags.dryRun)
    return {
      value: { valid: good, bad, errors },
      text: `${good} good, ${bad} bad. Nothing was sent, and these links log nobody in.`,
      isOk,
    };
  if (path === undefined) return { value: { queued: good, bad, errors, id: lastId }, text: `Queued job ${lastId}.` };
  return {
    value: { queued: good, bad, errors },
    text: `${good} queued, ${bad} bad.${isOk ? '' : ' Mend the bad lines and send those alone.'}`,
    isOk,
  };
}
