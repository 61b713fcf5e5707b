import { isId } from '../../../base/ids';
import type { LinkReference } from '../../../client';
import { type LinkFlags, linkFieldsOf } from '../flags';
import { fieldLines, type Result, usageError } from '../output';
import type { Target } from '../target';

const UNKNOWN_ID =
  'No link with this id is stored, as is usual for a signed link that no job sent. If it may be mistyped, revoke the link itself.';

function referenceOf(text: string): LinkReference {
  if (isId(text.trim().toLowerCase())) return { linkId: text };
  if (text.includes('/')) return { url: text };
  throw usageError('That is neither a link nor a link id. To revoke a user, pass --user; to inspect a job, --job.');
}

export async function link(flags: LinkFlags, connect: () => Promise<Target>): Promise<Result> {
  const { user } = flags;
  if (user === undefined) throw usageError('Say who the link is for: --user 42');
  const created = await (await connect()).client.createLink({ ...linkFieldsOf(flags), user });
  return { value: created, text: created.url };
}

export async function inspect(
  text: string | undefined,
  { job, user, to }: { job?: string; user?: string; to?: string },
  connect: () => Promise<Target>,
): Promise<Result> {
  if (text === undefined && job && user && to) {
    const status = await (await connect()).client.jobStatus({ jobId: job, user, to });
    return { value: status, text: fieldLines(status), isOk: status.status === 'sent' };
  }
  if (text === undefined || job || user || to)
    throw usageError('Give a link in quotes or a link id, or else all of --job, --user and --to.');
  const { client, manifest } = await connect();
  const found = await client.inspectLink(referenceOf(text));
  const clicks = found.linkId && `search for the linkId in ${manifest.logGroupName}`;
  return { value: found, text: fieldLines({ ...found, clicks }), isOk: found.status === 'good' };
}

export async function revoke(
  text: string | undefined,
  { user }: { user?: string },
  connect: () => Promise<Target>,
): Promise<Result> {
  if (user !== undefined && text === undefined) {
    const revoked = await (await connect()).client.revokeUser(user);
    return {
      value: revoked,
      text: `Revoked every link and session of user ${user} issued up to ${revoked.revokedAt}. Later links work.`,
    };
  }
  if (text === undefined || user !== undefined) throw usageError('Give a link in quotes or a link id, or else --user.');
  const reference = referenceOf(text);
  const { client } = await connect();
  const revoked = await client.revokeLink(reference);
  const isKnown = 'url' in reference || (await client.inspectLink(reference)).user !== undefined;
  const done = `Revoked link ${revoked.linkId}, its resends and their sessions.`;
  return isKnown
    ? { value: revoked, text: done }
    : { value: { ...revoked, note: UNKNOWN_ID }, text: `${done}\n${UNKNOWN_ID}` };
}
