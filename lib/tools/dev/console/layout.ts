import type { LocalReply } from '../http';
import STYLE from './style.css?text';

/** A mail's frame narrows `img-src` again, until its images are asked for. */
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: http: https:; connect-src 'self'; form-action 'self'; frame-ancestors 'none'";

export function consolePage(title: string, body: string, status = 200): LocalReply {
  return {
    status,
    headers: {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': POLICY,
      'referrer-policy': 'same-origin',
      'cache-control': 'no-cache',
    },
    body: `<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<title>${title}</title><style>${STYLE}</style></head>
<body>
${body}
</body>
</html>`,
  };
}
