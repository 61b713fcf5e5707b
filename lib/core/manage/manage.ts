import { Refusal } from '../../base/errors';
import { isId } from '../../base/ids';
import { isBlank, nearestName, readIdentifier, readText, refuseUnknownFields } from '../../base/input';
import { isObject, type JsonObject } from '../../base/json';
import { type Clock, toIso } from '../../base/time';
import { jobStatus } from '../jobs/job-status';
import { jobKeyOf } from '../jobs/rows';
import type { LinkContext } from '../links/authenticate';
import type { LinkReference } from '../links/link';
import type { JobReport, LinkReport, RevokedLink, RevokedUser } from '../links/replies';
import { revokeLink, revokeUser } from '../links/revocation';
import { readRecipient } from '../people/recipient';
import type { Audit } from '../ports/audit';
import { explainInvalid, findLink, inspectLink } from './inspect';

export interface ManageContext extends LinkContext, Clock {
  readonly audit: Audit;
}

type ManageReply = RevokedUser | RevokedLink | LinkReport | JobReport;

function readReference({ url, linkId }: JsonObject): LinkReference {
  if (isBlank(url) === isBlank(linkId)) throw new Refusal('url', 'give exactly one of url and linkId');
  if (isBlank(linkId)) return { url: readText('url', url) };
  const id = readText('linkId', linkId).trim().toLowerCase();
  if (isId(id)) return { linkId: id };
  throw new Refusal('linkId', 'must be 32 hex digits, as createLinks and the audit log give it');
}

async function revokeUserAction(input: JsonObject, context: ManageContext): Promise<RevokedUser> {
  const user = readIdentifier('user', input.user);
  const cutoffMs = await revokeUser(user, context.table, context);
  context.audit({ event: 'revoked', reason: 'user', user });
  return { revoked: true, user, revokedAt: toIso(cutoffMs) };
}

async function revokeLinkAction(input: JsonObject, context: ManageContext): Promise<RevokedLink> {
  const reference = readReference(input);
  const found = await findLink(reference, context);
  // A signed link need not have a row, so an id alone is enough.
  const link = found.link ?? ('linkId' in reference ? { id: reference.linkId } : undefined);
  if (!link)
    throw new Refusal(
      'url',
      `is not a link of this stack, so nothing was revoked. ${found.status === 'invalid' ? explainInvalid(found) : ''}`,
    );
  await revokeLink(link, context.table, context.nowMs());
  context.audit({ event: 'revoked', reason: 'link', linkId: link.id, user: found.link?.user });
  return { revoked: true, linkId: link.id };
}

function jobStatusAction({ jobId, user, to }: JsonObject, { table, nowMs }: ManageContext): Promise<JobReport> {
  return jobStatus(
    jobKeyOf(readIdentifier('jobId', jobId), readIdentifier('user', user), readRecipient('to', to)),
    table,
    nowMs(),
  );
}

const ACTIONS = new Map<
  string,
  { fields: string[]; run: (input: JsonObject, context: ManageContext) => Promise<ManageReply> }
>([
  ['revokeUser', { fields: ['user'], run: revokeUserAction }],
  ['revokeLink', { fields: ['url', 'linkId'], run: revokeLinkAction }],
  ['inspectLink', { fields: ['url', 'linkId'], run: (input, context) => inspectLink(readReference(input), context) }],
  ['jobStatus', { fields: ['jobId', 'user', 'to'], run: jobStatusAction }],
]);

export async function manage(input: unknown, context: ManageContext): Promise<ManageReply> {
  if (!isObject(input)) throw new Refusal('action', 'is required, in a JSON object');
  const name = readText('action', input.action);
  const action = ACTIONS.get(name);
  const names = [...ACTIONS.keys()];
  if (!action)
    throw new Refusal('action', `must be one of ${names.join(', ')}; the nearest is "${nearestName(name, names)}"`);
  const given = Object.fromEntries(Object.entries(input).filter(([, value]) => !isBlank(value)));
  refuseUnknownFields(given, ['action', ...action.fields]);
  return action.run(given, context);
}
