import { Refusal } from '../../base/errors';
import { readText } from '../../base/input';
import { type Mailbox, readMailbox } from '../../base/mailbox';
import { isCleanText, quote, trimEnd } from '../../base/text';
import { readDurationSec } from '../../base/time';

export function readUrl(field: string, value: unknown): string {
  const text = readText(field, value).trim();
  const url = /^https?:\/\//i.test(text) && isCleanText(text) && URL.canParse(text) ? new URL(text) : undefined;
  // The host goes into a Content-Security-Policy, where "*", ";" and "," have meanings of their own.
  if (!url || url.username || url.password || !/^[\w.:[\]-]+$/.test(url.host)) {
    throw new Refusal(field, `must be a URL such as https://app.example.com, not ${quote(text)}`);
  }
  return url.href;
}

export function readOrigin(field: string, value: unknown): string {
  const { href, origin } = new URL(readUrl(field, value));
  if (href !== `${origin}/`) throw new Refusal(field, `must be an origin with no path, such as ${origin}`);
  return origin;
}

/** A list, or text as CDK context and the command line carry it: `a,b` or `["a","b"]`. */
export function readOrigins(field: string, value: unknown): string[] {
  if (Array.isArray(value)) return value.map((origin) => readOrigin(field, origin));
  const text = readText(field, value)
    .trim()
    .replace(/^\[(.*)\]$/s, '$1');
  return readOrigins(field, text.split(/[\s,"']+/).filter(Boolean));
}

export function readBasePath(field: string, value: unknown): string {
  const path = trimEnd(readText(field, value).trim(), '/').replace(/^\/?/, '/');
  if (!/^(\/\w[\w.-]*)+$/.test(path)) throw new Refusal(field, 'must be a path such as /autologin');
  return path;
}

export function readHostName(field: string, value: unknown): string {
  const host = readText(field, value)
    .trim()
    .toLowerCase()
    .replace(/^\.|\.$/g, '');
  if (!/^[a-z0-9-]+(\.[a-z0-9-]+)+$/.test(host)) throw new Refusal(field, 'must be a host name such as example.com');
  return host;
}

export function readName(field: string, value: unknown): string {
  const name = readText(field, value).trim();
  if (name === '' || name.length > 100 || !isCleanText(name))
    throw new Refusal(field, 'must be one line of up to 100 characters');
  return name;
}

export function readSender(field: string, value: unknown): Mailbox {
  return readMailbox(field, readText(field, value));
}

export function readRate(field: string, value: unknown): number {
  const rate = typeof value === 'string' ? Number(value) : value;
  if (typeof rate === 'number' && rate >= 0.1 && Number.isFinite(rate)) return rate;
  throw new Refusal(field, 'must be a number of at least 0.1');
}

export function durationBetween(least: string, most: string) {
  return (field: string, value: unknown): number => {
    const seconds = readDurationSec(field, value);
    if (seconds >= readDurationSec(field, least) && seconds <= readDurationSec(field, most)) return seconds;
    throw new Refusal(field, `must be between ${least} and ${most}`);
  };
}
