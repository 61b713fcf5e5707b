import { Refusal } from '../../base/errors';
import { isId } from '../../base/ids';
import { isObject } from '../../base/json';
import { toIso } from '../../base/time';
import type { AuthenticLink, ResendOffer } from '../links/link';
import type { Settings } from '../settings/settings';

/** Ties a resend to the link that began its chain, and to that link's stored address and window. */
export interface ResendOf {
  readonly linkId: string;
  readonly jobKey: string;
  readonly untilMs: number;
}

/** An ordinary job with the built-in message. It keeps the first link's issue time, so it undoes no revocation. */
export function resendJobBody(
  id: string,
  link: AuthenticLink,
  offer: ResendOffer,
  to: string,
  settings: Settings,
): string {
  const { user, redirect, claims, once, kind } = link;
  const resendOf: ResendOf = { linkId: link.firstLinkId ?? link.id, jobKey: offer.jobKey, untilMs: offer.untilMs };
  const isPermanent = offer.lifetimeSec === undefined && settings.allowPermanentLinks;
  const expiresIn = isPermanent ? 'never' : Math.min(offer.lifetimeSec ?? Infinity, settings.maxLinkLifetimeSec);
  return JSON.stringify({
    id,
    user,
    to,
    redirect,
    claims,
    once,
    kind,
    expiresIn,
    queuedAt: toIso(link.issuedAtMs ?? 0),
    resendOf,
  });
}

export function readResendOf(field: string, value: unknown): ResendOf {
  if (isObject(value) && isId(value.linkId) && isId(value.jobKey) && Number.isSafeInteger(value.untilMs)) {
    return { linkId: value.linkId, jobKey: value.jobKey, untilMs: Number(value.untilMs) };
  }
  throw new Refusal(field, 'is written by the resend button alone');
}
