// What a sent link remembers for its resend, and the request that the resend then makes.
import type { JsonObject } from '../../base/json';
import { toIso, toSec } from '../../base/time';
import type { Settings } from '../settings/settings';
import type { AuthenticLink, ResendOffer } from './link';
import type { LinkRequest } from './link-request';

/** A fixed end closes the offer too: a new link would be born dead. */
export function offerFor(
  { lifetimeSec, endsAtSec }: LinkRequest,
  { jobKey, untilMs, from }: Pick<ResendOffer, 'jobKey' | 'untilMs' | 'from'>,
  sentAtMs: number,
): ResendOffer {
  if (endsAtSec === undefined) return { jobKey, untilMs, from, lifetimeSec };
  const leftSec = Math.max(1, endsAtSec - toSec(sentAtMs));
  return { jobKey, untilMs: Math.min(untilMs, endsAtSec * 1000), from, lifetimeSec: leftSec, endsAtSec };
}

function lifeOf({ lifetimeSec, endsAtSec = Infinity }: ResendOffer, settings: Settings, nowMs: number): JsonObject {
  if (endsAtSec <= toSec(nowMs) + settings.maxLinkLifetimeSec) return { expiresAt: toIso(endsAtSec * 1000) };
  if (lifetimeSec === undefined && settings.allowPermanentLinks) return { expiresIn: 'never' };
  return { expiresIn: Math.min(lifetimeSec ?? Infinity, settings.maxLinkLifetimeSec) };
}

/** The job fields that ask for the same link again, within today's settings. */
export function resendFields(link: AuthenticLink, offer: ResendOffer, settings: Settings, nowMs: number): JsonObject {
  const { user, redirect, claims, kind, locale, campaign } = link;
  const once = link.once || settings.strict;
  return { user, redirect, claims, once, kind, locale, campaign, from: offer.from, ...lifeOf(offer, settings, nowMs) };
}
