/** `user`, `userId` or `user_id`, in JSON or something near it, and the value that follows. */
const USER_FIELD = /\buser(?:_?id)?["']?\s{0,8}:\s{0,8}(?:"([^"]{1,999})|'([^']{1,999})|(\d{1,20}))/gi;
/** An address that goes on to either side is someone else's. */
const BEFORE = /[\w.+-]$/;
const AFTER = /^[.-]?[a-z0-9]/;

function holdsAddress(text: string, address: string): boolean {
  const [first = '', ...rest] = text.toLowerCase().split(address.toLowerCase());
  return rest.some((after, at) => !BEFORE.test((rest[at - 1] ?? first).slice(-1)) && !AFTER.test(after));
}

/** For a job whose user cannot be read, such as broken JSON: whether its text names this person. */
export function mentions(
  body: string,
  person: { readonly user: string; readonly addresses: Iterable<string> },
): boolean {
  // An SNS envelope escapes the job's quotes, and PHP escapes slashes.
  const text = body.replace(/\\{1,8}(["/])/g, '$1');
  return (
    [...text.matchAll(USER_FIELD)].some((match) => match.slice(1).includes(person.user)) ||
    [...person.addresses].some((address) => holdsAddress(text, address))
  );
}
