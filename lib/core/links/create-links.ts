import { type ErrorReply, errorReply, orRefusal, Refusal } from '../../base/errors';
import { randomId } from '../../base/ids';
import { refuseUnknownFields } from '../../base/input';
import { isObject } from '../../base/json';
import { optionalIso } from '../../base/time';
import { keyForNewLinks } from '../signing/promise';
import type { LinkContext } from './authenticate';
import { expiryMs } from './link';
import { fieldsFor, isBornDead, LINK_REQUEST_FIELDS, readLinkRequest } from './link-request';
import { type MintedLink, mintLink } from './mint';
import { type CreatedLink, MAX_LINKS_PER_CALL } from './replies';
import { refuseOversized } from './reply-size';
import { linkRow } from './rows';

function readEntriesOf(input: unknown): unknown[] {
  if (!isObject(input) || !Array.isArray(input.links))
    throw new Refusal('links', 'must be a list: { "links": [{ "user": "42" }] }');
  refuseUnknownFields(input, ['links']);
  if (input.links.length > MAX_LINKS_PER_CALL) throw new Refusal('links', 'holds more than 1,000 entries');
  return input.links;
}

function describe(result: MintedLink | Refusal): CreatedLink | ErrorReply {
  if (result instanceof Refusal) return errorReply(result.code, result.message);
  return { url: result.url, linkId: result.link.id, expiresAt: optionalIso(expiryMs(result.link)) };
}

/** One result for each entry, in order. Only short links are stored. */
export async function createLinks(
  input: unknown,
  context: LinkContext,
): Promise<{ links: (CreatedLink | ErrorReply)[] }> {
  const { settings, table, nowMs } = context;
  const entries = readEntriesOf(input);
  const atMs = nowMs();
  const signing = await keyForNewLinks(context);
  const mint = (entry: unknown) => {
    if (!isObject(entry)) throw new Refusal('links', 'each entry must be an object with a user');
    refuseUnknownFields(entry, LINK_REQUEST_FIELDS);
    const request = readLinkRequest(entry, 'signed', settings, atMs);
    if (isBornDead(request, atMs)) throw new Refusal('expiresAt', 'has passed');
    refuseOversized('redirect', request.redirect, request, settings);
    return mintLink(fieldsFor(request, atMs, atMs), request.kind, randomId(), signing, settings.linkBase);
  };
  const results = entries.map((entry) => orRefusal(() => mint(entry)));
  const short = results.flatMap((result) =>
    result instanceof Refusal || result.link.kind === 'signed' ? [] : [result.link],
  );
  await table.write(short.map((link) => linkRow({ link }, settings.sessionLifetimeSec)));
  return { links: results.map(describe) };
}
