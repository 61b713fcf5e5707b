import { randomUUID } from 'node:crypto';
import { orRefusal, Refusal } from '../../../base/errors';
import { readDeadLetter } from '../../../core/jobs/dead-letter';
import { readRecipient } from '../../../core/people/recipient';
import { isLoopback } from '../http';
import type { InboxMessage } from '../inbox';
import type { StoredMessage } from '../stand-ins/sqs';
import type { ConsoleParts } from './parts';

const RUN = randomUUID();

/** What `stamp` adds to a job with no id or time of its own. */
const STAMP = /(,?"id":"[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}")?,?"queuedAt":"[^"]{24}"\}$/;

export function deadLetterOf({ messageId: id, body, sentTimestamp, messageAttributes }: StoredMessage) {
  const reason = messageAttributes?.reason?.StringValue;
  const letter = readDeadLetter({ id, body, queuedAtMs: sentTimestamp, reason });
  return { id, time: letter.deadSince, body, reason: letter.reason };
}

/** With its stamp, a body that is mended and sent twice would be the same job, and the second one dropped. */
const asWritten = <Letter extends { body: string }>(letter: Letter) => ({
  ...letter,
  body: letter.body.replace(STAMP, '}'),
});

/** Takes an address as a job would write it. A `+` that nobody escaped has become a space on the way here. */
export function isAddressedTo(written: string | null): (message: InboxMessage) => boolean {
  if (written === null) return () => true;
  const spellings = [written, written.trimEnd().replace(/^ (?=\d)/, '+'), written.trim().replaceAll(' ', '+')];
  const addresses = spellings.map((spelling) => orRefusal(() => readRecipient('to', spelling)));
  const wanted = addresses.flatMap((address) => (address instanceof Refusal ? [] : address.toLowerCase()));
  return ({ to }) => wanted.includes(to.toLowerCase());
}

function newest<Item>(items: readonly Item[], limit: string | null, search: string, textOf: (item: Item) => string) {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const matching = items.filter((item) => words.every((word) => textOf(item).toLowerCase().includes(word)));
  return { total: items.length, matching: matching.length, items: matching.slice(-(Number(limit) || 1)).reverse() };
}

function lettersPage(letters: readonly StoredMessage[], limit: string | null, search: string) {
  const page = newest(
    letters,
    limit,
    search,
    ({ body, messageAttributes }) => `${messageAttributes?.reason?.StringValue} ${body}`,
  );
  return { ...page, items: page.items.map(deadLetterOf).map(asWritten) };
}

/** What the page asks for twice a second. The lists are left out while it has `seen` them. */
export function consoleState(query: URLSearchParams, parts: ConsoleParts) {
  const { inbox, settings, whereMessagesGo, keepsState } = parts;
  const letters = parts.peek(parts.manifest.deadLetterQueueUrl);
  const [search, inboxLimit, lettersLimit] = [query.get('search') ?? '', query.get('inbox'), query.get('deadLetters')];
  const ends = [inbox.length, inbox.at(-1)?.id, letters.length, letters.at(-1)?.messageId];
  const version = [RUN, search, inboxLimit, lettersLimit, ...ends].join();
  return {
    run: RUN,
    version,
    whereMessagesGo,
    keepsState,
    historyVersion: parts.historyVersion(),
    localLinkOrigin: isLoopback(new URL(settings.linkOrigin).host) ? settings.linkOrigin : undefined,
    ...(version !== query.get('seen') && {
      inbox: newest(inbox, inboxLimit, search, ({ to, from, subject, text }) => [to, from, subject, text].join(' ')),
      deadLetters: lettersPage(letters, lettersLimit, search),
    }),
  };
}
