import { maskAddress } from './mailbox';

const MAX_LENGTH = 300;
const EMAIL_ADDRESS = /(?:"[^"@]{1,64}"|[^\s@<>"(),;:]+)@[^\s@<>"(),;:]+/g;
const PHONE_NUMBER = /\+\d[\d ().-]{5,20}\d/g;
/** With its query, it may be a link. */
const URL_PATH = /(:\/\/[^\s/]{1,255}\/)\S+/g;
/** A signature or key, or a JWT. */
const TOKEN = /(?<![A-Za-z0-9])[A-Za-z0-9]{64,}|eyJ[\w.-]{20,}/g;

export function maskAddresses(text: string): string {
  const masked = text.includes('@') ? text.replace(EMAIL_ADDRESS, maskAddress) : text;
  return masked.includes('+') ? masked.replace(PHONE_NUMBER, maskAddress) : masked;
}

/** For text from outside, such as a user agent or an AWS error, on its way into a log. */
export function redact(text: string): string {
  // Cut generously first and finally last, so that a credential across the cut is still recognised.
  const start = text.slice(0, 2 * MAX_LENGTH);
  const withoutUrls = start.includes('://') ? start.replace(URL_PATH, '$1[hidden]') : start;
  return maskAddresses(withoutUrls.replace(TOKEN, '[hidden]')).slice(0, MAX_LENGTH);
}
