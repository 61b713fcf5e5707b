import { equal, ok } from 'node:assert';
import { execFileSync, spawnSync } from 'node:child_process';
import { createHmac } from 'node:crypto';
import { createSigner } from '../dist/signed-url.js';
import { pathTo } from './support/build.mjs';
import { figure, interleaved, median, show } from './support/measure.mjs';

const TIMES = 30_000;
const key = `base64:${Buffer.alloc(32, 'bench').toString('base64')}`;

function rate(work) {
  const start = performance.now();
  for (let count = 0; count < TIMES; count++) ok(work());
  return (TIMES / (performance.now() - start)) * 1000;
}

export default async function signing() {
  if (spawnSync('php', ['-r', "require 'Illuminate/autoload.php';"]).status !== 0)
    return show("skipped: it needs Debian's php-cli and php-laravel-framework");
  const expiresAt = new Date(Date.now() + 3_600_000);
  const signer = createSigner({ baseUrl: 'https://example.com', keys: [key] });
  const sign = () => signer.temporarySignedRoute('/autologin/{user}', expiresAt, { user: 42, redirect: '/orders/7' });
  const url = sign();
  const phpArguments = [
    '-d',
    'error_reporting=0',
    '-d',
    'opcache.enable_cli=1',
    pathTo('bench/support/laravel.php'),
    key,
    String(Math.floor(expiresAt / 1000)),
    String(TIMES),
  ];

  const { laravel, ours, hmac } = await interleaved(11, {
    laravel: () => JSON.parse(execFileSync('php', phpArguments)),
    ours: () => ({ verify: rate(() => signer.hasValidSignature(url)), sign: rate(sign) }),
    hmac: () => rate(() => createHmac('sha256', key).update(url).digest('hex')),
  });
  equal(laravel[0].url, url);
  for (const [name, what] of Object.entries({ hasValidSignature: 'verify', temporarySignedRoute: 'sign' })) {
    const [our, their] = [ours, laravel].map((rounds) => median(rounds.map((round) => round[what])));
    show(
      `${name}: ${figure(our)} a second, Laravel ${figure(their)}: ${figure(our / their)}x`,
      '3.5x',
      our >= 3.5 * their,
    );
  }
  show(`createHmac alone: ${figure(median(hmac))} a second`);
}
