import { createHash } from 'node:crypto';
import { escapeHtml } from '../../../base/text';
import type { Settings } from '../../settings/settings';

/** All of it is plain text: `renderPage` alone writes HTML. */
export interface Page {
  readonly status: number;
  readonly title: string;
  readonly paragraphs: readonly string[];
  /** With no `action` it posts to the page's own URL, so the link itself is never written into a page. */
  readonly button?:
    | { readonly label: string; readonly fields: Readonly<Record<string, string>>; readonly action?: string }
    | undefined;
  readonly links: readonly { readonly label: string; readonly href: string }[];
}

const STYLE = `
:root{color-scheme:light dark;--page:#f4f5f7;--card:#fff;--text:#1b1f27;--soft:#4b5363;--accent:#1f4fd1;--on-accent:#fff}
@media (prefers-color-scheme:dark){:root{--page:#12151b;--card:#1d222b;--text:#eef0f4;--soft:#b4bbc8;--accent:#9db8ff;--on-accent:#10141c}}
*{box-sizing:border-box}
body{margin:0;padding:12vh 1rem 2rem;background:var(--page);color:var(--text);font:1.0625rem/1.5 system-ui,sans-serif}
main{max-width:26rem;margin:auto;padding:1.75rem 1.5rem 1.25rem;border-radius:1rem;background:var(--card);overflow-wrap:anywhere}
h1{margin:.25rem 0 .75rem;font-size:1.5rem;line-height:1.25}
p{margin:0 0 1rem;color:var(--soft)}
.app{margin:0;font-size:.9375rem;font-weight:600}
button,a{display:block;width:100%;margin-top:.5rem;padding:.75rem 1rem;border:2px solid transparent;border-radius:.625rem;font:inherit;font-weight:600;text-align:center;color:var(--accent);cursor:pointer}
button,.main{background:var(--accent);color:var(--on-accent);text-decoration:none}
:focus-visible{outline:3px solid var(--text);outline-offset:2px}
`;
const STYLE_HASH = createHash('sha256').update(STYLE).digest('base64');

/** Chrome applies `form-action` to the redirect after a POST too, so every place a login can land is listed. */
export function contentSecurityPolicy({ linkOrigin, destinationOrigins, handoffUrl }: Settings): string {
  const origins = new Set([linkOrigin, ...destinationOrigins, ...(handoffUrl ? [new URL(handoffUrl).origin] : [])]);
  return `default-src 'none'; style-src 'sha256-${STYLE_HASH}'; img-src data:; form-action 'self' ${[...origins].join(' ')}; base-uri 'none'; frame-ancestors 'none'`;
}

function renderButton({ label, fields, action }: NonNullable<Page['button']>): string {
  const inputs = Object.entries(fields).map(
    ([name, value]) => `<input type="hidden" name="${name}" value="${escapeHtml(value)}">`,
  );
  const target = action === undefined ? '' : ` action="${escapeHtml(action)}"`;
  return `<form method="post"${target}>${inputs.join('')}<button type="submit">${escapeHtml(label)}</button></form>`;
}

export function renderPage({ title, paragraphs, button, links }: Page, appName: string): string {
  const anchors = links.map(
    ({ label, href }, at) =>
      `<a${at === 0 && !button ? ' class="main"' : ''} href="${escapeHtml(href)}">${escapeHtml(label)}</a>`,
  );
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<link rel="icon" href="data:,">
<title>${escapeHtml(`${title} · ${appName}`)}</title>
<style>${STYLE}</style>
</head>
<body>
<main>
<p class="app">${escapeHtml(appName)}</p>
<h1>${escapeHtml(title)}</h1>
${[...paragraphs.map((text) => `<p>${escapeHtml(text)}</p>`), ...(button ? [renderButton(button)] : []), ...anchors].join('\n')}
</main>
</body>
</html>
`;
}
