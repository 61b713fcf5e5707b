import { isId } from '../../base/ids';
import type { HttpRequest } from './http';

export interface PostedForm {
  readonly wantsResend: boolean;
  readonly attempt: string | undefined;
}

export function readForm({ method, body }: HttpRequest): PostedForm | undefined {
  if (method !== 'POST') return undefined;
  const fields = new URLSearchParams(body);
  const attempt = fields.get('attempt');
  return { wantsResend: fields.get('action') === 'resend', attempt: isId(attempt) ? attempt : undefined };
}

/** The hidden fields that would post the same form again. */
export function fieldsOf({ wantsResend, attempt }: PostedForm): Record<string, string> {
  return { ...(wantsResend && { action: 'resend' }), ...(attempt && { attempt }) };
}

/** Every browser sends one of the two headers with a POST. A client that sends neither has no victim's cookies. */
export function isPostFromElsewhere({ method, headers }: HttpRequest, linkOrigin: string, appOrigin?: string): boolean {
  const { origin, 'sec-fetch-site': site } = headers;
  if (method !== 'POST' || site === 'same-origin') return false;
  if (site === 'cross-site') return true;
  // An app whose pages have `Referrer-Policy: no-referrer` posts with this Origin.
  if (origin === 'null') return !(appOrigin && site === 'same-site');
  return origin === undefined ? site === 'same-site' : origin !== linkOrigin && origin !== appOrigin;
}

/** A browser loading the link on a guess, before anyone has clicked it. */
export function isPrefetch({ headers }: HttpRequest): boolean {
  return /prefetch|preview/i.test(
    headers['sec-purpose'] ?? headers.purpose ?? headers['x-moz'] ?? headers['x-purpose'] ?? '',
  );
}
