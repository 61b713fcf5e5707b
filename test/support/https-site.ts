import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { output, tempFolder } from './processes';

let credentials;
async function selfSigned() {
  const [key, cert] = ['key', 'cert'].map((name) => join(tempFolder(), name));
  const how = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=localhost';
  const names = 'subjectAltName=DNS:localhost,IP:127.0.0.1';
  await output('openssl', [...how.split(' '), '-addext', names, '-keyout', key, '-out', cert]);
  return { key: readFileSync(key), cert: readFileSync(cert) };
}

/** An https server on loopback. To a browser, "localhost" and "127.0.0.1" are different sites. */
export async function httpsSite(host, listener) {
  credentials ??= selfSigned();
  const server = createServer(await credentials, listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { origin: `https://${host}:${server.address().port}`, stop: () => server.close().closeAllConnections() };
}

/** What CloudFront or nginx does for `basePath`. */
export function forward(incoming, response, origin) {
  const { url: path, method, headers } = incoming;
  const onward = request(origin, { path, method, headers }, (reply) =>
    reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
  );
  incoming.pipe(onward.on('error', () => response.destroy()));
}
