import { escapeHtml } from '../../base/text';
import type { LocalReply } from './http';

export const SAMPLE_JOB = {
  user: '42',
  to: 'ada@example.com',
  redirect: '/orders/7',
  subject: 'Order {{order}} has shipped',
  text: 'Hi {{name}}, track it: {{link}}',
  data: { name: 'Ada', order: 7 },
  expiresIn: '1d',
};

const STYLE = `
:root{color-scheme:light dark}
body{max-width:70rem;margin:auto;padding:1rem;font:1rem/1.5 system-ui,sans-serif;background:Canvas;color:CanvasText}
main{display:grid;gap:0 2rem;grid-template-columns:repeat(auto-fit,minmax(min(22rem,100%),1fr))}
textarea{box-sizing:border-box;width:100%;padding:.5rem;font:.875rem/1.4 ui-monospace,monospace}
button{padding:.5rem 1.25rem;font:inherit}
article{margin-bottom:.75rem;padding:.75rem 1rem;border:1px solid #8888;border-radius:.5rem;overflow-wrap:anywhere}
h3{margin:0;font-size:1rem}
article p{margin:.5rem 0 0;white-space:pre-wrap}
iframe{width:100%;height:14rem;border:0;background:#fff;color-scheme:light}
`;

// Whatever a job holds reaches the page as text, or inside a frame that can run nothing.
const SCRIPT = String.raw`
const $ = (id) => document.getElementById(id);
const make = (tag, props, ...children) => { const node = Object.assign(document.createElement(tag), props); node.append(...children); return node; };
const linkify = (text) => text.split(/(https?:\/\/\S+)/).map((part, at) => (at % 2 ? make('a', { href: part, target: '_blank' }, part) : part));
const htmlPart = (html) => make('details', {}, make('summary', {}, 'HTML part'),
  make('iframe', { title: 'HTML part', sandbox: 'allow-popups allow-popups-to-escape-sandbox', srcdoc: '<base target="_blank">' + html }));
const views = {
  inbox: ({ to, subject, text, html }) => [make('h3', {}, (subject ?? 'SMS') + ' — to ' + to), make('p', {}, ...linkify(text)), html ? htmlPart(html) : ''],
  'dead-letters': ({ body, reason }) => [make('h3', {}, reason), make('p', {}, body.slice(0, 2000))],
};
const shown = {};
async function refresh() {
  for (const [name, view] of Object.entries(views)) {
    const items = await (await fetch('/dev/' + name + '.json')).json();
    if (shown[name] === items.length) continue;
    shown[name] = items.length;
    $(name).replaceChildren(...(items.length ? items.slice(-50).reverse().map((item) => make('article', {}, ...view(item))) : ['Nothing here.']));
  }
}
$('form').onsubmit = async (event) => {
  event.preventDefault();
  const reply = await fetch('/dev/jobs', { method: 'POST', body: $('job').value });
  $('status').textContent = reply.ok ? 'Queued.' : (await reply.json()).error.message;
};
(async function poll() {
  await refresh().catch(() => { $('status').textContent = 'autologin dev has stopped.'; });
  setTimeout(poll, 700);
})();
`;

export const DEV_PAGE: LocalReply = {
  status: 200,
  headers: {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy':
      "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; frame-ancestors 'none'",
  },
  body: `<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<title>autologin dev</title><style>${STYLE}</style></head>
<body>
<header><h1>autologin dev</h1><p>Nothing leaves this machine. <a href="/">See who is logged in</a>.</p></header>
<main>
<form id="form"><h2><label for="job">A job</label></h2>
<textarea id="job" rows="15" spellcheck="false">${escapeHtml(JSON.stringify(SAMPLE_JOB, null, 2))}</textarea>
<p><button>Put it on the queue</button> <span id="status" role="status"></span></p>
<p>Try <code>"once": true</code>, <code>"expiresIn": 1</code> or <code>"to": "+1 415 555 0123"</code>.</p></form>
<div><h2>Inbox</h2><div id="inbox"></div><h2>Dead letters</h2><div id="dead-letters"></div></div>
</main>
<script>${SCRIPT}</script>
</body>
</html>`,
};
