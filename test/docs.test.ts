import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DEPLOYMENT_SETTING_NAMES, SETTING_NAMES } from '../lib/core/settings/declarations';
import { ROOT } from './support/processes';

const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);
const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const anchorsOf = (path) =>
  [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link in the manual leads to a file, and to a heading in it', () => {
  const links = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor]) => ({
      page,
      anchor,
      path: file ? join(dirname(page), file) : page,
    })),
  );
  expect(links.length).toBeGreaterThan(30);
  expect(
    links.filter(({ path, anchor }) => !existsSync(join(ROOT, path)) || (anchor && !anchorsOf(path).includes(anchor))),
  ).toEqual([]);
});

test('every setting is in the manual', () => {
  const manual = read('docs/settings.md');
  expect([...SETTING_NAMES, ...DEPLOYMENT_SETTING_NAMES].filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
