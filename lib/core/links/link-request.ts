import { Refusal } from '../../base/errors';
import { optional, readBoolean, readIdentifier, readText } from '../../base/input';
import type { JsonObject } from '../../base/json';
import { DAY_SEC, describeDuration, readDurationSec, toSec } from '../../base/time';
import type { Settings } from '../settings/settings';
import { readClaims } from './claims';
import { readDestination } from './destination';
import type { Claims, LinkFields, LinkKind } from './link';

export const LINK_REQUEST_FIELDS = ['user', 'redirect', 'claims', 'expiresIn', 'once', 'kind'];

/** What a job or a `createLinks` entry asks for, checked. */
export interface LinkRequest {
  readonly user: string;
  readonly redirect: string | undefined;
  readonly claims: Claims;
  /** Undefined: for good. */
  readonly lifetimeSec: number | undefined;
  readonly once: boolean;
  readonly kind: LinkKind;
}

function readLifetimeSec(field: string, value: unknown, settings: Settings): number | undefined {
  if (typeof value === 'string' && value.trim().toLowerCase() === 'never') {
    if (settings.allowPermanentLinks) return undefined;
    throw new Refusal(field, '"never" needs the allowPermanentLinks setting');
  }
  const seconds = optional(field, value, readDurationSec) ?? Math.min(DAY_SEC, settings.maxLinkLifetimeSec);
  if (seconds <= settings.maxLinkLifetimeSec) return seconds;
  throw new Refusal(field, `is longer than maxLinkLifetime, ${describeDuration(settings.maxLinkLifetimeSec)}`);
}

function readKind(field: string, value: unknown): LinkKind {
  const kind = readText(field, value).trim().toLowerCase();
  if (kind === 'signed' || kind === 'short') return kind;
  throw new Refusal(field, 'must be "signed" or "short"');
}

export function readLinkRequest(input: JsonObject, defaultKind: LinkKind, settings: Settings): LinkRequest {
  return {
    user: readIdentifier('user', input.user),
    redirect: optional('redirect', input.redirect, (field, value) => readDestination(field, value, settings)),
    claims: readClaims('claims', input.claims),
    lifetimeSec: readLifetimeSec('expiresIn', input.expiresIn, settings),
    once: optional('once', input.once, readBoolean) ?? false,
    kind: optional('kind', input.kind, readKind) ?? defaultKind,
  };
}

/** Revocation counts from `issuedAtMs`, and expiry from `sentAtMs`. */
export function fieldsFor(request: LinkRequest, issuedAtMs: number, sentAtMs: number): LinkFields {
  const { user, redirect, claims, once, lifetimeSec } = request;
  const expiresAtSec = lifetimeSec === undefined ? undefined : toSec(sentAtMs) + lifetimeSec;
  return { user, redirect, claims, once, issuedAtMs, expiresAtSec };
}
