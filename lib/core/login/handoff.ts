import { errorReply } from '../../base/errors';
import { randomId } from '../../base/ids';
import { parseObject } from '../../base/json';
import { withParameters } from '../links/destination';
import { findRevocation, revocationKeys } from '../links/revocation';
import { linkRowKey } from '../links/rows';
import { readRow, row, rowKind } from '../ports/table';
import { explainDeadLink, resendLink } from './dead-link';
import { readForm } from './form';
import { type HttpReply, type HttpRequest, jsonReply, type LoginContext, redirectReply } from './http';
import { auditLink, refuseLink } from './link-audit';
import { issueToken, openToken } from './tokens';
import type { Arrival } from './visit';

const redeemedKey = rowKind<{ readonly attempt: string }>('redeemed');

const DEAD_LINK_MESSAGES = {
  expired: 'The link has expired.',
  spent: 'The link was already used.',
  revoked: 'The link was revoked.',
};

export async function handOver(arrival: Arrival, handoffUrl: string, context: LoginContext): Promise<HttpReply> {
  return redirectReply(withParameters(handoffUrl, [['ticket', await issueToken('ticket', arrival, context)]]));
}

/** A revocation since the token was issued counts too. */
async function withLatestStatus(arrival: Arrival, { table }: LoginContext): Promise<Arrival> {
  const isRevoked = findRevocation(arrival.link, await table.read(revocationKeys(arrival.link)));
  return isRevoked ? { ...arrival, status: 'revoked' } : arrival;
}

function refuseTicket(request: HttpRequest, context: LoginContext): HttpReply {
  auditLink({ event: 'refused', reason: 'bad-ticket' }, undefined, request, context);
  return jsonReply(
    403,
    errorReply('invalid-ticket', 'Post { "ticket": … } once, within 60 seconds. This ticket is unknown, used or late.'),
  );
}

export async function redeem(request: HttpRequest, context: LoginContext): Promise<HttpReply> {
  const offered = parseObject(request.body)?.ticket ?? new URLSearchParams(request.body).get('ticket');
  const ticket = await openToken('ticket', offered, context);
  if (!ticket) return refuseTicket(request, context);

  // Whatever can fail comes before the ticket is used up, so that a 503 can be retried.
  const arrival = await withLatestStatus(ticket, context);
  const { link, status, destination: redirect } = arrival;
  const helpToken = status === 'good' ? '' : await issueToken('help', arrival, context);
  const attempt = randomId();
  const isFirst = await context.table.writeIf(row(redeemedKey(ticket.id), { attempt }, ticket.untilMs), {
    field: 'attempt',
    isOneOf: [attempt],
  });
  if (!isFirst) return refuseTicket(request, context);

  if (status === 'good') return jsonReply(200, { user: link.user, redirect, claims: link.claims, linkId: link.id });
  if (ticket.status === 'good') auditLink({ event: 'refused', reason: status }, link, request, context);
  const helpUrl = `${context.settings.linkBase}/-/help?token=${helpToken}`;
  return jsonReply(410, { ...errorReply(status, DEAD_LINK_MESSAGES[status]), redirect, helpUrl });
}

export async function help(request: HttpRequest, context: LoginContext): Promise<HttpReply> {
  const token = await openToken('help', new URLSearchParams(request.query).get('token'), context);
  if (!token) return refuseLink({ reason: 'bad-help-token' }, request, context);
  const [latest, stored] = await Promise.all([
    withLatestStatus(token, context),
    readRow(context.table, linkRowKey(token.link.id)),
  ]);
  const arrival = { ...latest, stored };
  return readForm(request)?.wantsResend ? resendLink(arrival, request, context) : explainDeadLink(arrival, context);
}
