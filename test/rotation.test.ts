import { randomUUID } from 'node:crypto';
import { DescribeSecretCommand } from '@aws-sdk/client-secrets-manager';
import { toApiEvent } from '../lib/tools/dev/stand-ins/api-gateway';
import { advance, DAY, HOUR, MINUTE, SECOND } from './support/clock';
import { awsFailure, ROTATION_STEPS as STEPS, startStack } from './support/stack';

let stack;
const start = async (settings) => {
  stack = await startStack({
    settings: { allowPermanentLinks: false, maxLinkLifetime: '100d', sessionLifetime: '100d', ...settings },
  });
};
afterEach(() => stack.stop());

const keysOf = (ring) => [ring, ...(ring.previous ?? [])].map(({ key }) => key);
const statusOf = async (url) => (await stack.visitor().open(url)).status;
const kidOf = ({ cookie }) => JSON.parse(Buffer.from(cookie.split(/[=.]/)[1], 'base64url')).kid;
const publishedKids = async () =>
  JSON.parse((await stack.visitor().open(`${stack.settings.linkBase}/-/jwks.json`)).body).keys.map(({ kid }) => kid);

test('links and sessions work through three rotations, with old and new caches side by side', async () => {
  await start();
  const [links, visitors] = [[], []];
  async function issueAndCheckEverywhere() {
    const { links: made } = await stack
      .launch('createLinks')
      .invoke({ links: ['signed', 'short'].map((kind) => ({ user: 1, kind, expiresIn: '100d' })) });
    links.push(...made.map(({ url }) => url));
    const cold = stack.launch('autologin');
    const askCold = (url, cookie) =>
      cold.invoke(
        toApiEvent({ method: 'GET', url: url.slice(stack.origin.length), headers: { cookie }, body: Buffer.alloc(0) }),
      );
    visitors.push(stack.visitor((await askCold(links.at(-1))).cookies[0].split(';')[0]));
    for (const url of links) expect([await statusOf(url), (await askCold(url)).statusCode]).toEqual([302, 302]);
    for (const visitor of visitors)
      expect([
        await visitor.user(),
        (await askCold(`${stack.settings.linkBase}/-/session`, visitor.cookie)).statusCode,
      ]).toEqual(['1', 200]);
    await cold.kill();
  }

  for (const _ of [1, 2, 3]) {
    const cachedByApps = await publishedKids();
    await stack.rotate();
    await issueAndCheckEverywhere();
    advance(6 * MINUTE);
    await issueAndCheckEverywhere();
    expect(cachedByApps).toContain(kidOf(visitors.at(-1)));
    advance(20 * DAY);
  }
  await issueAndCheckEverywhere();
  expect(new Set(visitors.map(kidOf)).size).toBe(4);
});

test('a retired key is kept until its last link has expired, and is then dropped', async () => {
  await start();
  const [first] = keysOf(await stack.keyRing());
  await stack.rotate();
  advance(14 * MINUTE);
  const last = await stack.link({ expiresIn: '100d' });
  advance(100 * DAY - 10 * SECOND);
  await stack.rotate();
  expect(await statusOf(last)).toBe(302);
  advance(HOUR);
  expect(await statusOf(last)).toBe(403);
  await stack.rotate();
  expect(keysOf(await stack.keyRing())).not.toContain(first);
});

test('under allowPermanentLinks a retired key verifies for good', async () => {
  await start({ allowPermanentLinks: true });
  const url = await stack.link({ expiresIn: 'never' });
  for (const _ of [1, 2]) {
    await stack.rotate();
    advance(2000 * DAY);
  }
  expect(await statusOf(url)).toBe(302);
});

test('each step can be repeated, and a rotation that fails at any call is finished by running it again', async () => {
  await start();
  await stack.rotate([...STEPS.flatMap((step) => [step, step]), ...STEPS]);
  let rotations = 1;
  for (let [failAt, didFail] = [0, true]; didFail; failAt++, rotations++) {
    let calls = 0;
    const token = randomUUID();
    stack.fault = (_, pass) =>
      pass().then((reply) => (calls++ >= failAt ? awsFailure(400, 'InvalidRequestException') : reply));
    didFail = await stack.rotate(STEPS, token).then(
      () => false,
      () => true,
    );
    stack.fault = undefined;
    await stack.rotate(STEPS, token);
    expect(keysOf(await stack.keyRing())).toHaveLength(rotations + 2);
  }
  expect(rotations).toBeGreaterThan(8);
  const { VersionIdsToStages } = await stack.secrets.send(
    new DescribeSecretCommand({ SecretId: stack.manifest.secretArn }),
  );
  expect(Object.values(VersionIdsToStages).flat()).not.toContain('AWSPENDING');
});

test('the test step that a deploy triggers changes nothing', async () => {
  await start();
  const ring = await stack.keyRing();
  await stack.rotate(['testSecret']);
  expect(await stack.keyRing()).toEqual(ring);
});

test('a rotation that resumes late still publishes its key before it signs', async () => {
  await start();
  const token = randomUUID();
  await stack.rotate(STEPS.slice(0, 3), token);
  advance(DAY);
  await stack.rotate(STEPS, token);
  expect((await stack.keyRing()).signsFromMs - Date.now()).toBeGreaterThan(6 * MINUTE);
});

test('an emergency ends every link and session within a minute, and a rotation under way brings none back', async () => {
  await start();
  const [links, ada, token] = [
    [await stack.link(), await stack.link({ kind: 'short' })],
    await stack.loggedIn(),
    randomUUID(),
  ];
  await stack.rotate(STEPS.slice(0, 3), token);
  await stack.rotate(['dropAllKeys']);
  await stack.rotate(STEPS, token);
  advance(MINUTE);
  expect([...(await Promise.all(links.map(statusOf))), await ada.user()]).toEqual([403, 403, null]);
  expect(await publishedKids()).not.toContain(kidOf(ada));
  expect(await statusOf(await stack.link())).toBe(302);
});
