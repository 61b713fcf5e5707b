// The reader's paths on real https, in three engines. The shop is on "localhost", and webmail on "127.0.0.1".
import { createSessions } from '../../dist/session';
import { advance, eventually, MINUTE } from '../support/clock';
import { forward, httpsSite } from '../support/https-site';
import { linksIn, newUser, useStack } from '../support/stack';
import { ENGINES, openBrowser } from '../support/webdriver';

const BUTTON = 'main button';
const page = (response, html, headers) =>
  response.writeHead(200, { 'content-type': 'text/html', ...headers }).end(html);
const parametersOf = ({ url }) => new URL(url, 'https://x').searchParams;
const redirect = (response, location, headers) => response.writeHead(303, { location, ...headers }).end();

async function shopPages(request, response) {
  if (request.url.startsWith('/autologin/')) return forward(request, response, stack.origin);
  if (request.url.startsWith('/handed/')) return forward(request, response, handing.origin);
  if (request.url.startsWith('/ask'))
    return redirect(response, (await stack.requestLogin(Object.fromEntries(parametersOf(request)))).url);
  const user = await stack.visitor(request.headers.cookie).user();
  page(response, `User: ${user}<form method="post" action="/autologin/-/logout"><button>Out</button></form>`, {
    'cache-control': 'no-store',
  });
}

/** Webmail, and an app on another site that keeps its own sessions. */
async function otherPages(request, response) {
  const [link, ticket] = ['link', 'ticket'].map((name) => parametersOf(request).get(name));
  if (link) return page(response, `<a href="${link}">Open</a>`);
  if (parametersOf(request).has('image')) return page(response, `<img src="${parametersOf(request).get('image')}">`);
  if (!ticket) return page(response, `App user: ${/app=([\w-]+)/.exec(request.headers.cookie)?.[1]}`);
  const login = await createSessions({
    baseUrl: handing.settings.linkBase,
    serviceUrl: `${handing.origin}/handed`,
  }).redeem(ticket);
  if (login.status !== 'good') return redirect(response, login.helpUrl ?? '/');
  redirect(response, login.redirect, { 'set-cookie': `app=${login.user}; Secure; SameSite=Lax` });
}

let [shop, other] = [];
beforeAll(async () => {
  [shop, other] = [await httpsSite('localhost', shopPages), await httpsSite('127.0.0.1', otherPages)];
});
afterAll(() => [shop, other].map((site) => site.stop()));
const stack = useStack(() => ({ settings: { linkOrigin: shop.origin, appUrl: shop.origin } }));
const handing = useStack(() => ({
  settings: {
    linkOrigin: shop.origin,
    basePath: '/handed',
    appUrl: other.origin,
    handoffUrl: `${other.origin}/handoff`,
  },
}));

describe.each(Object.keys(ENGINES))('%s', (engine) => {
  let browser;
  beforeAll(async () => {
    browser = await openBrowser(engine);
  });
  afterAll(() => browser?.close());
  beforeEach(async () => {
    await browser.open(shop.origin);
    await browser.forgetCookies();
  });

  const expectText = async (text) => expect(await browser.text()).toContain(text);
  const orderLink = (user, more) => stack.sentLink({ user, redirect: '/orders/7', ...more });
  const messagesTo = (user) => stack.inbox.filter(({ to }) => to === `${user}@example.com`);
  async function fromWebmail(link) {
    await browser.open(`${other.origin}/?link=${encodeURIComponent(link)}`);
    await browser.press('a');
  }
  async function expectUser(user) {
    await browser.open(`${shop.origin}/account`);
    await expectText(`User: ${user}`);
  }

  test('a click from another site lands logged in, with a __Host- cookie that no script sees', async () => {
    await fromWebmail(await orderLink('ada'));
    expect(await browser.url()).toBe(`${shop.origin}/orders/7`);
    await expectText('User: ada');
    expect(await browser.cookies()).toMatchObject([{ name: '__Host-autologin', secure: true, httpOnly: true }]);
    expect(await browser.evaluate('document.cookie + document.referrer')).not.toContain('autologin');
  });

  test('a link in an image logs nobody in', async () => {
    const [url, before] = [await orderLink('ada'), stack.calls.length];
    await browser.open(`${other.origin}/?image=${encodeURIComponent(url)}`);
    expect(stack.calls.slice(before).map(({ caller }) => caller)).toContain('autologin');
    await expectUser(null);
  });

  test('a single-use link waits through a reload for its button, and Back after logging out lets nobody in', async () => {
    await fromWebmail(await orderLink('ada', { once: true, kind: 'short' }));
    await browser.reload();
    await browser.press(BUTTON);
    await expectText('User: ada');
    await browser.press('button');
    await expectText('You are logged out');
    await browser.reload();
    await expectText('You are logged out');
    await browser.back();
    await browser.back();
    await expectUser(null);
  });

  test('an expired link sends one new link, however often its page is reloaded or returned to', async () => {
    const user = newUser();
    const url = await orderLink(user, { to: `${user}@example.com`, expiresIn: '5m' });
    advance(6 * MINUTE);
    await fromWebmail(url);
    await browser.press(BUTTON);
    await expectText('A new link is on its way');
    await eventually(() => messagesTo(user)[1]);
    advance(2 * MINUTE);
    await browser.reload();
    await expectText('new link');
    await browser.back();
    await expectText('This link has expired');
    await stack.drained();
    expect(messagesTo(user)).toHaveLength(2);
    await fromWebmail(linksIn(messagesTo(user)[1])[0]);
    await expectText(`User: ${user}`);
  });

  test('the code logs in the browser that asked, after a wrong one and a reload', async () => {
    const user = newUser();
    await browser.open(`${shop.origin}/ask?user=${user}&to=${user}@example.com&redirect=/orders/7`);
    const { text } = await eventually(() => messagesTo(user)[0]);
    const [, first, second] = /\b(\d{4})(\d{4})\b/.exec(text.replace(/http\S+/g, ''));
    await browser.type('[name=code]', first === '0000' ? '11111111' : '00000000');
    await browser.press(BUTTON);
    await browser.reload();
    await expectText('That code is not right');
    await browser.type('[name=code]', `${first} ${second}`);
    await browser.press(BUTTON);
    expect([await browser.url(), await browser.text()]).toEqual([
      `${shop.origin}/orders/7`,
      expect.stringContaining(user),
    ]);
  });

  test('a switch of accounts asks first, and Back after logging out lets nobody in', async () => {
    await fromWebmail(await orderLink('ada'));
    await fromWebmail(await orderLink('grace'));
    await browser.reload();
    await expectText('Switch accounts?');
    await browser.press(BUTTON);
    await expectText('User: grace');
    await browser.press('button');
    await browser.back();
    await browser.back();
    await browser.reload();
    await expectUser(null);
  });

  test('handoff logs in to an app on another site, and a spent link comes back for a new one', async () => {
    const user = newUser();
    const url = await handing.sentLink({ user, redirect: '/orders/7', once: true });
    await fromWebmail(url);
    await browser.press(BUTTON);
    expect([await browser.url(), await browser.text()]).toEqual([`${other.origin}/orders/7`, `App user: ${user}`]);
    await fromWebmail(url);
    await expectText('This link was already used');
    await browser.press(BUTTON);
    await expectText('A new link is on its way');
  });
});
