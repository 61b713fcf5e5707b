import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';

export const SMTP_PASSWORD = 'p/a+ss@w#rd';

const refusal = (reply) => Object.assign(new Error(reply.slice(4)), { responseCode: Number(reply.slice(0, 3)) });

function readMail(raw) {
  const [head] = raw.split('\r\n\r\n');
  const lines = head.replace(/\r\n[ \t]+/g, ' ').split('\r\n');
  const bytes = raw.slice(head.length).replace(/=\r\n/g, '').replaceAll('%', '%25');
  return {
    head,
    headers: Object.fromEntries(lines.map((line) => /^(.*?): (.*)/.exec(line).slice(1))),
    text: decodeURIComponent(bytes.replace(/=([0-9A-F]{2})/g, '%$1')),
  };
}

/**
 * A server in this process. `faults` holds, for `connect`, `auth`, `from`, `to` and `data`, the reply to give there,
 * or "drop" to hang up. A mail is kept before the drop at `data`.
 */
export async function startSmtpServer(options = {}) {
  const state = { faults: {}, inbox: [], connections: 0, logins: 0 };
  const hangUp = () => {
    for (const connection of server.connections) connection._socket.destroy();
  };
  function answer(at, done, value) {
    const fault = state.faults[at];
    if (fault === 'drop') return hangUp();
    done(fault ? refusal(fault) : null, value);
  }
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 1,
    logger: false,
    onConnect(_, done) {
      state.connections++;
      answer('connect', done);
    },
    onAuth({ username, password }, _, done) {
      state.logins++;
      if (password === SMTP_PASSWORD) answer('auth', done, { user: username });
      else done(refusal(`535 5.7.8 ${password} is wrong`));
    },
    onMailFrom: (_, __, done) => answer('from', done),
    onRcptTo: (_, __, done) => answer('to', done),
    async onData(stream, { envelope, secure }, done) {
      const mail = { to: envelope.rcptTo[0].address, secure, ...readMail(await text(stream)) };
      if (!/^\d/.test(state.faults.data ?? '')) state.inbox.push(mail);
      answer('data', done);
    },
    ...options,
  });
  server.on('error', () => undefined);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.server.address();
  const stop = () => new Promise((resolve) => server.close(resolve));
  return Object.assign(state, { port, hangUp, stop, url: `smtp://shop:${SMTP_PASSWORD}@127.0.0.1:${port}` });
}
