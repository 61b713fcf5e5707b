import { orRefusal, Refusal } from '../../base/errors';
import { isBlank, optional } from '../../base/input';
import { isObject, type JsonObject, parseObject, whyNotAnObject } from '../../base/json';
import { readTimeMs, toIso } from '../../base/time';

export const MAX_JOB_BYTES = 512 * 1024;
/** What `stamp` appends does not count toward a job's size. */
const STAMP = /(,"id":"[^"]{1,80}")?(,"queuedAt":"[^"]{24}")?\}$/;

/** What the queue knows of a message. */
export interface Postmark {
  readonly id: string;
  readonly queuedAtMs: number;
}

export interface Opened {
  readonly fields: JsonObject;
  /** The envelope's id and time where it has them, and else the queue's. */
  readonly postmark: Postmark;
}

export function isTooLarge(text: string): boolean {
  const excess = Buffer.byteLength(text) - MAX_JOB_BYTES;
  return excess > 0 && excess >= (STAMP.exec(text.slice(-150))?.[0].length ?? 0);
}

export const tooLarge = () => new Refusal('job', 'is larger than 512 KiB');
const isFromSns = (outer: JsonObject) => outer.Type === 'Notification' && typeof outer.Message === 'string';
const isFromEventBridge = (outer: JsonObject) => typeof outer['detail-type'] === 'string' && 'detail' in outer;
const readTime = (value: unknown) => orRefusal(() => optional('queuedAt', value, readTimeMs));

function parse(text: string): JsonObject {
  const fields = parseObject(text);
  if (!fields) throw new Refusal('job', whyNotAnObject(text));
  return fields;
}

function postmarkOf(outer: JsonObject, queue: Postmark): Postmark {
  const id = [outer.id, outer.MessageId].find(
    (value) => typeof value === 'string' && value !== '' && value.length <= 256,
  );
  // Our own stamp, EventBridge's time and SNS's. A replayed event must not outrank a revocation.
  const timesMs = [outer.queuedAt, outer.time, outer.Timestamp].map(readTime).filter((ms) => typeof ms === 'number');
  return {
    id: typeof id === 'string' ? id : queue.id,
    queuedAtMs: Math.min(queue.queuedAtMs, ...timesMs),
  };
}

/** The job in a message body: bare, or inside SNS's or EventBridge's envelope. */
export function openEnvelope(body: string, queue: Postmark): Opened {
  // SNS escapes the job into a string, which can double its length.
  if (body.length > 2 * MAX_JOB_BYTES) throw tooLarge();
  const outer = parse(body);
  const text = isFromSns(outer) ? String(outer.Message) : body;
  if (isTooLarge(text)) throw tooLarge();

  const inner = isFromSns(outer) ? parse(text) : outer;
  if (!isFromEventBridge(inner)) return { fields: inner, postmark: inner === outer ? queue : postmarkOf(outer, queue) };
  const fields = isObject(inner.detail) ? inner.detail : parse(typeof inner.detail === 'string' ? inner.detail : '');
  return { fields, postmark: postmarkOf(outer, postmarkOf(inner, queue)) };
}

/**
 * Writes `id` and `queuedAt` into a body, so that a copy with a new message id and time is still the same job.
 * They are appended as text: parsing and writing again would round a number that is too big, and hide the fault.
 */
export function stamp(body: string, { id, queuedAtMs }: Postmark): string {
  const outer = parseObject(body);
  if (!outer) return body;
  const writtenMs = readTime(outer.queuedAt);
  const needsTime = writtenMs === undefined || (typeof writtenMs === 'number' && writtenMs > queuedAtMs);
  const members = [
    ...(isBlank(outer.id)
      ? [`"id":${JSON.stringify(isFromSns(outer) ? postmarkOf(outer, { id, queuedAtMs }).id : id)}`]
      : []),
    ...(needsTime ? [`"queuedAt":"${toIso(queuedAtMs)}"`] : []),
  ];
  if (members.length === 0) return body;
  return `${body.trimEnd().slice(0, -1)}${Object.keys(outer).length > 0 ? ',' : ''}${members.join(',')}}`;
}

/** A dead letter has no reason of its own when it filled a whole message, or when SQS itself moved it. */
export function reasonOfDeadLetter(body: string, attribute: string | undefined): string {
  return (
    attribute ??
    (isTooLarge(body) ? tooLarge().message : 'SQS gave up on it: generateLink never finished it. Look in the log.')
  );
}
