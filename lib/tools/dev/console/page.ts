import { escapeHtml } from '../../../base/text';
import { consolePage } from './layout';
import SCRIPT from './script.js?text';

export const SAMPLE_JOB = {
  user: '42',
  to: 'ada@example.com',
  redirect: '/orders/7',
  subject: 'Order {{order}} has shipped',
  text: 'Hi {{name}}, track it: {{link}}',
  data: { name: 'Ada', order: 7 },
  expiresIn: '1d',
};

const listOf = (name: string, tag: string, more: string) =>
  `<p id="${name}-count"></p><${tag} id="${name}"></${tag}><button type="button" id="${name}-more" hidden>${more}</button>`;

export const DEV_PAGE = consolePage(
  'autologin dev',
  `<header><h1>autologin dev</h1>
<p><span id="where"></span> <a href="/">See who is logged in</a>, or <a href="/dev/gallery">every page and message</a>.</p>
<p id="connection" role="status"></p></header>
<main>
<div>
<form id="form"><h2><label for="job">A job</label></h2>
<textarea id="job" rows="13" spellcheck="false" autocomplete="off">${escapeHtml(JSON.stringify(SAMPLE_JOB, null, 2))}</textarea>
<p><button>Put it on the queue</button> <button type="button" id="reset">Back to the sample</button></p>
<p id="status" role="status"></p><ol id="earlier" class="small" aria-label="Earlier outcomes"></ol>
<p class="small">Try <code>"once": true</code>, <code>"expiresIn": 1</code>, <code>"locale": "de"</code> or <code>"to": "+1 415 555 0123"</code>.</p></form>

<form id="login"><h2>A login form</h2><div class="fields">
<label>Address <input name="to" value="ada@example.com" required></label>
<label>User, if it has one <input name="user" value="42"></label>
<label>Language <input name="locale"></label>
<button>Send me a code</button></div>
<p id="login-status" role="status"></p></form>

<form id="person"><h2>A person's trail</h2><div class="fields">
<label>Look up by <select id="person-kind"><option value="user">user</option><option value="to">address</option></select></label>
<label>Whose <input id="person-name" value="42" required></label>
<button>Show the trail</button></div></form>
${listOf('trail', 'ol', 'Show older events')}
</div>
<div>
<h2>Inbox</h2>
<div class="fields"><label>Search <input id="search" type="search"></label><button type="button" id="empty">Empty the inbox</button></div>
${listOf('inbox', 'div', 'Show older messages')}
<h2>Dead letters</h2>
${listOf('dead-letters', 'div', 'Show older dead letters')}
</div>
</main>
<script type="module">${SCRIPT}</script>`,
);
