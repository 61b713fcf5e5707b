// Builds everything in dist/ but the type declarations. Whatever a bundle needs is inside it, except CDK itself.
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { COMMON_OPTIONS, FUNCTION_OPTIONS } from './bundle-options.mjs';
import { noticesFor } from './notices.mjs';
import { standInPatches } from './stand-in-patches.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const functions = readdirSync(join(root, 'functions')).map((name) => [
  `functions/${name}/index`,
  `functions/${name}/index.ts`,
]);

const builds = [
  { ...FUNCTION_OPTIONS, entryPoints: Object.fromEntries(functions) },
  {
    entryPoints: {
      cdk: 'lib/cdk/index.ts',
      client: 'lib/client/index.ts',
      session: 'lib/apps/session/index.ts',
      'signed-url': 'lib/apps/signed-url/index.ts',
    },
    external: ['aws-cdk-lib', 'constructs'],
  },
  {
    entryPoints: { 'cli/autologin': 'bin/autologin.ts', 'cli/function-worker': 'lib/tools/dev/function-worker.ts' },
    define: { PACKAGE_VERSION: JSON.stringify(version) },
    plugins: [standInPatches],
    minifyWhitespace: true,
  },
  // For the tests and the benchmark. It is not published.
  { entryPoints: { 'local-stack': 'lib/tools/dev/local-stack.ts' }, plugins: [standInPatches] },
];

const results = await Promise.all(
  builds.map((options) =>
    build({ ...COMMON_OPTIONS, ...options, absWorkingDir: root, outdir: 'dist', write: false, metafile: true }),
  ),
);

for (const { path, contents } of results.flatMap(({ outputFiles }) => outputFiles)) {
  mkdirSync(dirname(path), { recursive: true });
  // Renamed into place, so that a running `npm start` or test never reads half a file.
  const draft = join(root, 'dist', `.draft-${process.pid}`);
  writeFileSync(draft, contents, { mode: path.endsWith('autologin.js') ? 0o755 : 0o644 });
  renameSync(draft, path);
}
const bundledFiles = results.flatMap(({ metafile }) =>
  Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs)),
);
writeFileSync(join(root, 'dist', 'THIRD-PARTY-NOTICES.txt'), noticesFor(root, bundledFiles));
