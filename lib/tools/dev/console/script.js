// Runs in the browser. Whatever a job holds reaches the page as text, or inside a frame that can run nothing.
const PAGE_SIZE = 50;
const POLL_MS = 500;
const SHOWN_JOBS = 5;

const $ = (id) => document.getElementById(id);
const make = (tag, props, ...children) => {
  const node = Object.assign(document.createElement(tag), props);
  node.append(...children.filter(Boolean));
  return node;
};
const button = (label, onclick) => make('button', { type: 'button', onclick }, label);
const clock = (time) => make('time', { dateTime: time, title: time }, new Date(time).toLocaleTimeString());
const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

/** Text that is set again would be announced again, and lose its selection. */
function say(node, text, isBad = false) {
  if (node.textContent !== text) node.textContent = text;
  node.classList.toggle('bad', isBad);
}

async function call(path, options) {
  const reply = await fetch(`/dev/${path}`, options).catch(() => {
    throw new Error('autologin dev has stopped.');
  });
  const value = await reply.json();
  if (!value.error) return value;
  const { message, code, retryAfter } = value.error;
  throw new Error(retryAfter ? `Throttled: ask again in ${counted(retryAfter, 'second')}.` : (message ?? code));
}
const post = (path, value) => call(path, { method: 'POST', body: JSON.stringify(value) });

/** Adds and removes, but never redraws or moves: what is open stays open, and keeps the focus. */
function show(list, items, draw) {
  const wanted = new Set(items.map(({ id }) => id));
  for (const node of [...list.children]) if (!wanted.has(node.key)) node.remove();
  let next = list.firstElementChild;
  for (const item of items) {
    if (next?.key === item.id) next = next.nextElementSibling;
    else list.insertBefore(Object.assign(draw(item), { key: item.id }), next);
  }
}

/** Its content is made when it is first opened. */
function folded(label, draw) {
  const details = make('details', {}, make('summary', {}, label));
  details.addEventListener('toggle', () => details.append(...draw()), { once: true });
  return details;
}

/** The second half of a double click, and a press while the first is under way, do nothing. */
function onSubmit(form, status, act) {
  let isBusy = false;
  form.querySelector('button').onclick = (event) => void (event.detail > 1 && event.preventDefault());
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    await act().catch((error) => say(status, error.message, true));
    isBusy = false;
  };
}

// Messages

function linkify(text, links) {
  const longestFirst = links.toSorted((a, b) => b.length - a.length);
  const parts = document.createDocumentFragment();
  let end = 0;
  for (const { index } of text.matchAll(/https?:\/\//g)) {
    const link = index >= end && longestFirst.find((one) => text.startsWith(one, index));
    if (!link) continue;
    parts.append(text.slice(end, index), make('a', { href: link, target: '_blank', dir: 'ltr' }, link));
    end = index + link.length;
  }
  parts.append(text.slice(end));
  return parts;
}

/** A mail client opens every link in a new tab, and asks before it fetches images. */
function htmlPart(html) {
  const mail = new DOMParser().parseFromString(html, 'text/html');
  for (const node of mail.querySelectorAll('base')) node.remove();
  for (const node of mail.querySelectorAll('a, area')) node.setAttribute('target', '_blank');
  const local = [location.origin, latest.localLinkOrigin].filter(Boolean);
  const images = [...mail.querySelectorAll('img[src], [background]')].map(
    (node) => node.getAttribute('src') ?? node.getAttribute('background'),
  );
  const backgrounds = [...html.matchAll(/url\(\s*(?:["']|&quot;)?([^)"']+)/gi)].map(([, url]) => url);
  const blocked = [...images, ...backgrounds].filter(
    (url) => /^\s*(https?:)?\/\//i.test(url) && !local.some((origin) => url.startsWith(`${origin}/`)),
  );

  const frame = make('iframe', {
    title: 'HTML part',
    className: 'light',
    sandbox: 'allow-popups allow-popups-to-escape-sandbox',
  });
  const load = (sources) => {
    const policy = `<meta http-equiv="content-security-policy" content="img-src data: ${sources.join(' ')}">`;
    frame.srcdoc = `<!doctype html>${policy}${mail.documentElement.outerHTML}`;
  };
  load(local);
  if (blocked.length === 0) return [frame];
  const notice = make('p', { className: 'small' }, `${counted(blocked.length, 'image')} from elsewhere not loaded. `);
  notice.append(
    button('Load images', () => {
      load(['http:', 'https:']);
      notice.remove();
    }),
  );
  return [notice, frame];
}

function drawMessage({ time, to, from, replyTo, subject, text, html, headers, links }) {
  const all = Object.entries({ From: from, 'Reply-To': replyTo, ...headers }).filter(([, value]) => value);
  return make(
    'article',
    {},
    make('h3', {}, make('bdi', {}, subject ?? 'SMS'), ' — to ', make('bdi', { dir: 'ltr' }, to)),
    make('p', { className: 'small' }, clock(time), from && ' from ', from && make('bdi', {}, from)),
    make('p', { className: 'text', dir: 'auto' }, linkify(text, links)),
    html && folded('HTML part', () => htmlPart(html)),
    all.length > 1 && folded('Headers', () => [make('pre', {}, all.map((pair) => pair.join(': ')).join('\n'))]),
  );
}

function drawDeadLetter({ time, reason, body }) {
  const edit = () => {
    setJob(body);
    $('job').focus();
  };
  const whole = () => [make('pre', {}, body)];
  return make(
    'article',
    {},
    make('h3', {}, reason),
    make('p', { className: 'small' }, clock(time)),
    body.length > 2000 ? folded(`The job, ${counted(body.length, 'character')}`, whole) : whole()[0],
    make('p', {}, button('Edit this job', edit)),
  );
}

function showPage(name, noun, { total, matching, items }, draw) {
  show($(name), items, draw);
  const matches = matching < total ? `, ${matching.toLocaleString('en')} matching` : '';
  const shown = items.length < matching ? `; ${items.length} are shown` : '';
  say($(`${name}-count`), `${counted(total, noun)}${matches}${shown}.`);
  $(`${name}-more`).hidden = items.length === matching;
}

// Jobs

/** Newest first. They and the form's text last as long as the tab. */
let jobs = JSON.parse(sessionStorage.jobs ?? '[]');

function setJob(text) {
  $('job').value = text;
  sessionStorage.job = text;
}

function showJobs() {
  sessionStorage.jobs = JSON.stringify(jobs);
  const [last, ...earlier] = jobs;
  say($('status'), last?.text ?? '', last?.isBad ?? false);
  const lines = earlier.map((job) => ({ ...job, id: job.id + job.text }));
  show($('earlier'), lines, ({ time, text }) => make('li', {}, clock(time), ` ${text}`));
}

function addJob(job) {
  jobs = [{ time: new Date().toISOString(), ...job }, ...jobs].slice(0, SHOWN_JOBS);
  showJobs();
}

async function followJobs() {
  for (const job of jobs.filter(({ isFinal }) => !isFinal)) Object.assign(job, await call(`outcome.json?id=${job.id}`));
  showJobs();
}

onSubmit($('form'), $('status'), async () => {
  await call('jobs', { method: 'POST', body: $('job').value }).then(
    ({ messageId }) => addJob({ id: messageId, text: 'Waiting on the queue…' }),
    ({ message }) => addJob({ id: String(Date.now()), text: `Not queued. ${message}`, isBad: true, isFinal: true }),
  );
  pollIn(100);
});
$('job').oninput = () => {
  sessionStorage.job = $('job').value;
};
$('reset').onclick = () => setJob($('job').defaultValue);

// The login form

onSubmit($('login'), $('login-status'), async () => {
  const fields = [...new FormData($('login'))].filter(([, value]) => value.trim() !== '');
  const { url } = await post('login-requests', Object.fromEntries(fields));
  const hasUser = fields.some(([name]) => name === 'user');
  say($('login-status'), hasUser ? 'Asked. The message holds the code. ' : 'Asked. With no user, nothing is sent. ');
  $('login-status').append(make('a', { href: url, target: '_blank' }, 'Enter the code'));
  pollIn(100);
});

// The trail

let trail = { user: '42' };

function drawEvent({ time, type, user, to, reason, detail, jobId, linkId, campaign, actor }) {
  const facts = Object.entries({ user, to, job: jobId, link: linkId, campaign, by: actor }).filter(
    ([, value]) => value,
  );
  return make(
    'li',
    {},
    clock(time),
    ' ',
    make('strong', {}, type),
    reason && ` (${reason})`,
    detail && ` ${detail}`,
    make('div', { className: 'small' }, facts.map((pair) => pair.join(' ')).join(' · ')),
  );
}

async function readTrail() {
  const events = [];
  let cursor;
  do {
    const page = await post('manage', { action: 'history', ...trail, limit: PAGE_SIZE, cursor });
    events.push(...page.events);
    cursor = page.cursor;
  } while (cursor && events.length < limits.trail);
  show($('trail'), events, drawEvent);
  say(
    $('trail-count'),
    `${cursor ? 'The newest ' : ''}${counted(events.length, 'event')} for ${trail.user ?? trail.to}.`,
  );
  $('trail-more').hidden = !cursor;
}

const showTrail = () =>
  readTrail().catch(({ message }) => {
    show($('trail'), []);
    say($('trail-count'), message, true);
  });

onSubmit($('person'), $('trail-count'), () => {
  trail = { [$('person-kind').value]: $('person-name').value };
  limits.trail = PAGE_SIZE;
  return showTrail();
});

// Keeping up

const limits = { inbox: PAGE_SIZE, 'dead-letters': PAGE_SIZE, trail: PAGE_SIZE };
let latest = {};
let timer;
let polling = Promise.resolve();

async function refresh() {
  const query = {
    search: $('search').value,
    inbox: limits.inbox,
    deadLetters: limits['dead-letters'],
    inUse: [...document.querySelectorAll('article:focus-within, article:has(details[open])')].map(({ key }) => key),
  };
  const state = await call(`console.json?${new URLSearchParams({ ...query, seen: latest.version ?? '' })}`);
  const [before, hasRestarted] = [latest, latest.run !== undefined && latest.run !== state.run];
  latest = state;
  if (hasRestarted) jobs = [];
  if (hasRestarted && state.keysId !== before.keysId) say($('login-status'), '');
  if (before.run !== state.run || before.isStopped) {
    const kept =
      state.keysId === before.keysId ? 'Its keys and rows were kept.' : 'Earlier links and sessions no longer work.';
    say($('connection'), hasRestarted ? `autologin dev was restarted. ${kept}` : '');
  }
  say($('where'), state.whereMessagesGo);
  if (state.inbox) {
    showPage('inbox', 'message', state.inbox, drawMessage);
    showPage('dead-letters', 'dead letter', state.deadLetters, drawDeadLetter);
  }
  await followJobs();
  if (before.run !== state.run || before.historyVersion !== state.historyVersion) await showTrail();
}

/** One at a time, so that an older answer never overwrites a newer one. */
function pollIn(ms) {
  clearTimeout(timer);
  timer = setTimeout(() => {
    polling = polling
      .then(refresh)
      .catch(({ message }) => {
        latest.isStopped = true;
        say($('connection'), message, true);
      })
      .then(() => pollIn(POLL_MS));
  }, ms);
}

for (const name of Object.keys(limits)) {
  $(`${name}-more`).onclick = () => {
    limits[name] += PAGE_SIZE;
    return name === 'trail' ? showTrail() : pollIn(0);
  };
}
$('search').oninput = () => pollIn(100);
$('empty').onclick = () => call('inbox.json', { method: 'DELETE' }).finally(() => pollIn(0));
$('job').value = sessionStorage.job ?? $('job').defaultValue;
showJobs();
pollIn(0);
