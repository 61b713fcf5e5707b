// nodemailer's own pool is not used: it sends a message again by itself, and cannot say how far a failed one got.
import SMTPConnection from 'nodemailer/lib/smtp-connection';
import type { SmtpServer } from './smtp-server';

const MAX_CONNECTIONS = 5;
/** Long enough for the next batch of a campaign, and too short for a network to forget the connection. */
const MAX_IDLE_MS = 5000;

/** One exchange. nodemailer reports its failure to the callback, or as an event, or by closing. */
export function step<T>(
  connection: SMTPConnection,
  signal: AbortSignal,
  start: (done: (error?: Error | null, result?: T) => void) => void,
): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const close = () => connection.close();
    // Put off, so that an error with the server's own words comes first.
    const onEnd = () => setImmediate(done, new Error('The SMTP server closed the connection.'));
    function done(error?: Error | null, result?: T): void {
      connection.off('error', done).off('end', onEnd);
      signal.removeEventListener('abort', close);
      if (error) reject(error);
      else resolve(result);
      if (error) close();
    }
    connection.on('error', done).on('end', onEnd);
    signal.addEventListener('abort', close);
    start(done);
  });
}

export async function connect(server: SmtpServer, signal: AbortSignal): Promise<SMTPConnection> {
  const { host, port, isImplicitTls, needsTls, login } = server;
  const tls = { rejectUnauthorized: needsTls };
  const connection = new SMTPConnection({ host, port, secure: isImplicitTls, requireTLS: needsTls, tls });
  // An idle connection that fails is found closed when it is next wanted.
  connection.on('error', () => undefined);
  await step(connection, signal, (done) => connection.connect(done));
  if (login) await step(connection, signal, (done) => connection.login({ ...login }, done));
  return connection;
}

interface Idle {
  readonly connection: SMTPConnection;
  readonly sinceMs: number;
  readonly timer: NodeJS.Timeout;
}

export function createConnections() {
  const idle: Idle[] = [];
  const waiting: (() => void)[] = [];
  let busy = 0;

  /** Lambda freezes an instance between batches, timers included, so the age is checked here too. */
  function takeIdle(): SMTPConnection | undefined {
    for (let found = idle.pop(); found; found = idle.pop()) {
      clearTimeout(found.timer);
      if (!found.connection.destroyed && Date.now() - found.sinceMs < MAX_IDLE_MS) return found.connection;
      found.connection.close();
    }
    return undefined;
  }

  function keep(connection: SMTPConnection): void {
    const quit = () => {
      idle.splice(idle.indexOf(entry), 1);
      if (!connection.destroyed) connection.quit();
    };
    const entry: Idle = { connection, sinceMs: Date.now(), timer: setTimeout(quit, MAX_IDLE_MS).unref() };
    idle.push(entry);
  }

  /** Runs `use` once a connection is free or may be opened. */
  async function inTurn<T>(use: () => Promise<T>): Promise<T> {
    if (busy < MAX_CONNECTIONS) busy++;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await use();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else busy--;
    }
  }

  return { takeIdle, keep, inTurn };
}
