import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { devDependencies } from '../../package.json';
import { eventually } from './clock';
import { output, ROOT, start, tempFolder } from './processes';
import { rawRequest } from './visitor';

const ENTRY_POINTS = {
  '': 'AutologinStack',
  '/client': 'createClient',
  '/session': 'createSessions',
  '/signed-url': 'createSigner',
};
const USAGE = `
import { AutologinStack } from 'cdk-autologin';
import { createClient, type Job } from 'cdk-autologin/client';
import type { SenderHandler } from 'cdk-autologin/sender';
import { createSessions } from 'cdk-autologin/session';
import { createSigner } from 'cdk-autologin/signed-url';

export const send: SenderHandler = async ({ messageId }) => ({ status: 'sent', providerId: messageId });
const job: Job = { user: 42, to: 'ada@example.com' };
export const id: Promise<string> = createClient({}).sendJob(job).then((queued) => queued.id);
export const user: Promise<string | undefined> = createSessions({ baseUrl: '' }).verify('').then((session) => session?.user);
export const isValid: boolean = createSigner({ baseUrl: '', keys: [''] }).hasValidSignature('');
export const queueUrl = (stack: AutologinStack): string => stack.autologin.queue.queueUrl;
// @ts-expect-error: a job needs an address
createClient({}).sendJob({ user: 42 });
`;

/** Installs the package into an empty folder, and uses every part of it from there. */
export async function expectToWorkFrom(source) {
  const cwd = tempFolder();
  const inApp = (command, ...args) => output(command, args, { cwd, env: { CDK_OUTDIR: join(cwd, 'cdk.out') } });
  const install = (...names) => inApp('npm', 'install', '--no-audit', '--no-fund', ...names);
  async function expectToLoad(paths) {
    for (const [path, name] of paths.map((one) => [`cdk-autologin${one}`, ENTRY_POINTS[one]])) {
      expect(await inApp('node', '-p', `typeof require('${path}').${name}`)).toBe('function\n');
      expect(
        await inApp(
          'node',
          '--input-type=module',
          '-e',
          `import { ${name} } from '${path}'; console.log(typeof ${name})`,
        ),
      ).toBe('function\n');
    }
  }
  writeFileSync(join(cwd, 'package.json'), '{}');
  await install(source);

  expect(Number.parseInt(await inApp('du', '-sk', 'node_modules'), 10)).toBeLessThan(40_000);
  expect(readFileSync(join(cwd, 'node_modules/cdk-autologin/dist/THIRD-PARTY-NOTICES.txt'), 'utf8')).toMatch(
    /(?=.*^dynalite )(?=.*^fauxqs )(?=.*^jose )(?=.*^@aws-sdk\/client-sqs )/ms,
  );
  await expectToLoad(['/client', '/session', '/signed-url']);
  const dev = start('npx', ['--no', 'autologin', 'dev', '--port', '0'], { cwd });
  const [link] = await dev.printed(/^http\S+signature=\w{64}/m);
  expect(await rawRequest(link)).toMatchObject({ status: 302, setCookie: expect.stringMatching(/^autologin=/) });
  const { origin } = new URL(link);
  await rawRequest(`${origin}/dev/jobs`, {
    method: 'POST',
    body: '{"user": 7, "to": "grace@example.com", "locale": "de"}',
  });
  const mail = await eventually(
    async () => JSON.parse((await rawRequest(`${origin}/dev/inbox.json?to=grace@example.com`)).body)[0],
  );
  const cookie = (await rawRequest(mail.links[0])).setCookie.split(';')[0];
  expect(mail.html).toContain('lang="de"');
  expect(JSON.parse((await rawRequest(`${origin}/autologin/-/session`, { headers: { cookie } })).body).user).toBe('7');
  await dev.stop('SIGINT');

  await install(
    ...['aws-cdk-lib', 'constructs', 'typescript', '@types/node'].map((name) => `${name}@${devDependencies[name]}`),
  );
  await expectToLoad(['']);
  await inApp(
    'node',
    '-e',
    "const { App } = require('aws-cdk-lib');\nconst { AutologinStack } = require('cdk-autologin');\nnew AutologinStack(new App());",
  );
  expect(readFileSync(join(cwd, 'cdk.out/Autologin.template.json'), 'utf8')).toContain('AWS::ApiGatewayV2::Api');
  for (const name of ['usage.cts', 'usage.mts']) writeFileSync(join(cwd, name), USAGE);
  cpSync(join(ROOT, 'examples/cdk/app.ts'), join(cwd, 'example.ts'));
  await inApp(
    'npx',
    '--no',
    '--',
    'tsc',
    '--noEmit',
    '--strict',
    '--module',
    'node16',
    '--types',
    'node',
    'usage.cts',
    'usage.mts',
    'example.ts',
  );
}
