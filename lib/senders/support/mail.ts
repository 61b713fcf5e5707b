// What SES and SMTP both need to know of mail.
import { chunks } from '../../base/lists';
import type { Mailbox } from '../../base/mailbox';

/** RFC 2047. Eleven characters fit in one word's 75 at any width. */
export function encodedWords(text: string): string {
  return chunks([...text], 11)
    .map((word) => `=?UTF-8?B?${Buffer.from(word.join('')).toString('base64')}?=`)
    .join(' ');
}

/** Text that merely looks like an encoded word would be decoded by the reader's client. */
export const asLiteral = (text: string) => (text.includes('=?') ? encodedWords(text) : text);

/** Takes apart a message's `from` or `replyTo`. */
export function mailboxOf(written: string): Mailbox {
  const [, name = '', address = written] = /^(.*) <([^<>]+)>$/.exec(written) ?? [];
  return { name: name.startsWith('"') ? name.slice(1, -1).replace(/\\(.)/g, '$1') : name, address };
}

/** The address, its domain, and that domain's parents: each can be what a provider has verified. */
export function identitiesOf(addressOrDomain: string): string[] {
  const domain = addressOrDomain.slice(addressOrDomain.lastIndexOf('@') + 1);
  const labels = domain.split('.');
  return [...new Set([addressOrDomain, ...labels.slice(0, -1).map((_, at) => labels.slice(at).join('.'))])];
}

/** Whole words are compared, since the recipient may be at the sender's domain. */
export function namesSender(refusal: string, from: string | undefined): boolean {
  const words = refusal.toLowerCase().split(/\.?(?:[\s<>,;:"()]+|$)/);
  return from !== undefined && identitiesOf(mailboxOf(from).address.toLowerCase()).some((one) => words.includes(one));
}
