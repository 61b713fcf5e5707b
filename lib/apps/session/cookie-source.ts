/** A Cookie header, a Node or Express request, or a Fetch `Request`. */
export type CookieSource =
  | string
  | null
  | undefined
  | {
      readonly headers:
        | { get(name: string): string | null }
        | { readonly cookie?: string | readonly string[] | undefined };
    };

export function cookieHeaderOf(source: CookieSource): string {
  if (typeof source === 'string' || !source) return source ?? '';
  const { headers } = source;
  // A Node request may carry a header that is itself called "get".
  if ('get' in headers && typeof headers.get === 'function') return headers.get('cookie') ?? '';
  return 'cookie' in headers ? [headers.cookie ?? []].flat().join('; ') : '';
}
