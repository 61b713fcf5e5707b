import { orRefusal, Refusal } from '../../base/errors';
import { authenticate, type InvalidLink } from '../links/authenticate';
import { areSameClaims } from '../links/claims';
import { resolveDestination, withParameters } from '../links/destination';
import type { AuthenticLink, StoredLink } from '../links/link';
import { linkRowKey } from '../links/rows';
import { historyKeys, type LinkStatus, linkStatus } from '../links/state';
import type { Rows } from '../ports/table';
import { firstLive, offeredSessions, sessionKeys } from '../sessions/live';
import type { SessionPayload } from '../sessions/payload';
import type { Facts } from './decide';
import { isPrefetch, type PostedForm } from './form';
import type { HttpRequest, LoginContext } from './http';

/** An authentic link, its state, and where it leads. */
export interface Arrival {
  readonly link: AuthenticLink;
  readonly status: LinkStatus;
  readonly destination: string;
}

export interface ArrivalWithRow extends Arrival {
  /** Absent for a signed link that no job sent. */
  readonly stored: StoredLink | undefined;
}

export interface Visit extends ArrivalWithRow {
  readonly session: SessionPayload | undefined;
  readonly rows: Rows;
}

/** Everything a decision needs. The link's history and the session's come in one read. */
export async function readVisit(
  segment: string,
  request: HttpRequest,
  form: PostedForm | undefined,
  context: LoginContext,
): Promise<Visit | InvalidLink> {
  const found = await authenticate(segment, request.query, context);
  if (found.status === 'invalid') return found;
  const { link, tracking, stored } = found;
  const target = orRefusal(() => resolveDestination('redirect', link.redirect, context.settings));
  if (target instanceof Refusal)
    return { status: 'invalid', reason: 'destination-not-allowed', detail: target.message, link };

  const sessions =
    context.settings.handoffUrl === undefined ? await offeredSessions(request.cookieHeader, context) : [];
  const ownRow = linkRowKey(link.id);
  const rows = await context.table.read([...historyKeys(link), ...sessionKeys(sessions), ...(stored ? [] : [ownRow])]);
  const status = linkStatus(link, rows, context.nowMs(), form?.attempt);
  return {
    status,
    link,
    destination: withParameters(target, tracking),
    session: firstLive(sessions, rows),
    rows,
    stored: stored ?? rows.get(ownRow),
  };
}

function requestKind(request: HttpRequest, form: PostedForm | undefined): Facts['request'] {
  if (form) return form.wantsResend ? 'resend' : 'press';
  if (request.method === 'HEAD') return 'head';
  return isPrefetch(request) ? 'prefetch' : 'get';
}

function sessionKind(visit: Visit | InvalidLink): Facts['session'] {
  if (visit.status === 'invalid' || !visit.session) return 'none';
  if (visit.session.sub !== visit.link.user) return 'other-user';
  return areSameClaims(visit.session.claims, visit.link.claims) ? 'same-user' : 'same-user-other-claims';
}

export function factsOf(visit: Visit | InvalidLink, request: HttpRequest, form: PostedForm | undefined): Facts {
  return {
    link: visit.status,
    isSingleUse: visit.link?.once ?? false,
    request: requestKind(request, form),
    session: sessionKind(visit),
  };
}
