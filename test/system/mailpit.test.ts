import { join } from 'node:path';
import { eventually } from '../support/clock';
import { condaProgram, freePort, start, tempFolder } from '../support/processes';
import { useStack } from '../support/stack';

let api;
const fromMailpit = async (path) => (await fetch(`${api}/${path}`)).json();

const stack = useStack(async () => {
  const [smtp, http] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
  const args = ['--smtp', smtp, '--listen', http, '--database', join(tempFolder(), 'mail.db')];
  const flags = ['--smtp-auth-allow-insecure', '--smtp-disable-rdns', '--disable-version-check'];
  await start(condaProgram('mailpit'), [...args, ...flags], { env: { MP_SMTP_AUTH: 'shop:s3cret' } }).printed(
    /accessible via/,
  );
  api = `http://${http}/api/v1`;
  await eventually(() => fromMailpit('messages').catch(() => undefined));
  return { smtp: `smtp://shop:s3cret@${smtp}`, settings: { emailFrom: 'Läden, GmbH <login@example.com>' } };
});

test('a mail sent over SMTP arrives as it was written, and its link logs in', async () => {
  const [subject, unsubscribeUrl] = ['Grüße =?UTF-8?B?eA==?= 日本', 'https://app.example.com/stop?t=1'];
  const text = 'Grüße\n.\n.dot\n{{link}}';
  const job = { user: '42', to: '"a..b."@example.jp', redirect: '/orders/7', replyTo: 'Help <help@example.com>' };
  expect(await stack.send({ ...job, subject, text, unsubscribeUrl })).toBeUndefined();

  const mail = await fromMailpit('message/latest');
  expect(mail).toMatchObject({
    From: { Name: 'Läden, GmbH', Address: 'login@example.com' },
    To: [{ Address: expect.stringContaining('a..b.') }],
    ReplyTo: [{ Name: 'Help', Address: 'help@example.com' }],
    Subject: subject,
    Text: expect.stringMatching(/^Grüße\r\n\.\r\n\.dot\r\nhttp/),
    ListUnsubscribe: { Links: [unsubscribeUrl], Errors: '', HeaderPost: 'List-Unsubscribe=One-Click' },
  });
  for (const link of [/http\S+/.exec(mail.Text)[0], /href="(.*?)"/.exec(mail.HTML)[1].replaceAll('&amp;', '&')]) {
    const visitor = stack.visitor();
    expect(await visitor.open(link)).toMatchObject({ status: 302, location: `${stack.origin}/orders/7` });
    expect(await visitor.user()).toBe('42');
  }
});

test('a burst arrives whole, each mail once', async () => {
  const addresses = Array.from({ length: 30 }, (_, at) => `reader${at}@example.com`);
  await Promise.all(addresses.map((to, user) => stack.enqueue({ user, to })));
  await stack.drained();
  const { messages } = await fromMailpit('search?query=to:reader');
  expect(messages.map(({ To }) => To[0].Address).sort()).toEqual(addresses.sort());
});
