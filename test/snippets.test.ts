// Runs the manual's shell commands and its key ring, and fails if a page has a block that no test runs.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatRing, parseRing } from '../lib/core/signing/ring-format';
import { scripts } from '../package.json';
import { cliOn, withoutWaits } from './support/cli';
import { advance, MINUTE } from './support/clock';
import { fileOf } from './support/files';
import { blocksIn, commandsIn, PAGES, snippetsIn } from './support/manual';
import { useStack } from './support/stack';
import { rawRequest } from './support/visitor';

/** For each page and language, the test file that reads those blocks out of the page, and how many it runs. */
const RUN_BY = {
  'apps.md': { js: ['examples', 2], sh: ['examples', 1] },
  'architecture.md': { json: ['snippets', 1] },
  'campaigns.md': { csv: ['snippets', 1], json: ['snippets', 1] },
  'clicks.md': { html: ['system/browser', 1] },
  'deploying.md': { ts: ['construct', 4] },
  'events.md': { json: ['trail', 1] },
  'jobs.md': { json: ['senders', 1], js: ['senders', 1] },
  'languages.md': { json: ['languages', 2] },
  'laravel.md': { js: ['examples', 1] },
  'local.md': { js: ['dev', 1], sh: ['dev', 4] },
  'login.md': { html: ['system/browser', 1], json: ['codes', 2] },
  'messages.md': { js: ['templates', 1] },
  'people.md': { sh: ['trail', 5] },
  'senders.md': { json: ['senders', 1] },
};

test.each(PAGES)('a test runs every block in %s', (page) => {
  const others = Object.entries(RUN_BY[page] ?? {});
  const languages = blocksIn(page).map(({ language }) => language);
  // All other shell blocks are run below.
  expect(languages.filter((language) => language !== 'sh' || RUN_BY[page]?.sh).sort()).toEqual(
    others.flatMap(([language, [, count]]) => Array(count).fill(language)).sort(),
  );
  for (const [, [file]] of others)
    expect(readFileSync(join(__dirname, `${file}.test.ts`), 'utf8')).toContain(`('${page}'`);
});

test("the key ring in architecture.md is one, and has no field that a ring's reader drops", () => {
  const [shown] = snippetsIn('architecture.md', 'json');
  expect(JSON.parse(formatRing(parseRing(shown)))).toEqual(JSON.parse(shown));
});

describe('on one local stack', () => {
  const stack = useStack({ history: 'live', route: withoutWaits });
  const FILES = {
    'people.csv': snippetsIn('campaigns.md', 'csv')[0],
    'job.json': snippetsIn('campaigns.md', 'json')[0],
    'jobs.jsonl': '{"user": 7, "to": "grace@example.com"}',
  };

  const RUNNERS = {
    async 'npx autologin'(words) {
      const withFiles = words.map((word) => (word in FILES ? fileOf(FILES[word], word) : word));
      const { code, stdout, stderr } = await cliOn(stack).autologin(withFiles);
      expect({ words, stderr, failure: code && stdout + code }).toEqual({ words, stderr: '', failure: 0 });
    },
    async 'curl -s'([url, flag, body]) {
      const before = stack.inbox.length;
      const headers = { 'content-type': 'application/x-www-form-urlencoded' };
      await rawRequest(url.replace('http://127.0.0.1:3000', stack.origin), { method: 'POST', headers, body });
      await stack.drained();
      expect([flag, stack.inbox.length]).toEqual(['-d', before + 1]);
    },
    // construct.test.ts synthesizes each.
    'npx cdk': ([verb]) => expect(['deploy', 'synth']).toContain(verb),
    // A test cannot install and test itself, or wait for the benchmarks, so here only the names are checked.
    'npm install': (words) => expect(words).toEqual([]),
    'npm start': () => expect(scripts.start).toMatch(/autologin\.js dev$/),
    'npm test': () => expect(scripts.test).toMatch(/^jest/),
    'npm run'([script, , ...parts]) {
      expect(Object.keys(scripts)).toContain(script);
      expect(parts.filter((part) => !existsSync(join(__dirname, `../${script}/${part}.mjs`)))).toEqual([]);
    },
  };

  const pages = PAGES.filter((page) => !RUN_BY[page]?.sh && commandsIn(page).length > 0);
  test.each(pages)('every command in %s works', async (page) => {
    for (const [program, verb, ...words] of commandsIn(page)) {
      expect(Object.keys(RUNNERS)).toContain(`${program} ${verb}`);
      await RUNNERS[`${program} ${verb}`](words);
      await stack.drained();
      await stack.flushHistory();
    }
    // So that the next page meets no key in a cache.
    advance(MINUTE);
  });
});
