import { basename, dirname, join } from 'node:path';
import { build, transform } from 'esbuild';
import { rollup } from 'rollup';
import { COMMON_OPTIONS, FUNCTION_OPTIONS } from './bundle-options.mjs';

/**
 * esbuild splits only ES modules, and gives whatever two parts share a file of its own. Rollup turns them into CommonJS,
 * which Node starts sooner, and moves all that `index.js` needs at once into `index.js`.
 */
async function regrouped(files) {
  const texts = new Map(files.map(({ path, text }) => [basename(path), text]));
  const inMemory = {
    name: 'in-memory',
    resolveId: (name) => (texts.has(basename(name)) && !name.startsWith('node:') ? basename(name) : false),
    load: (name) => texts.get(name),
  };
  const bundle = await rollup({
    input: 'index.js',
    plugins: [inMemory],
    treeshake: false,
    onwarn: (warning, warn) => warning.code === 'UNUSED_EXTERNAL_IMPORT' || warn(warning),
    preserveEntrySignatures: 'allow-extension',
  });
  const { output } = await bundle.generate({
    format: 'cjs',
    dynamicImportInCjs: false,
    externalLiveBindings: false,
    chunkFileNames: '[name].js',
  });
  return output;
}

/** One function as `index.js`, with a file for each part that it loads by `import()`, which a cold start does not read. */
export async function bundleInParts(root, entry, outdir) {
  const { outputFiles, metafile } = await build({
    ...COMMON_OPTIONS,
    absWorkingDir: root,
    entryPoints: { index: entry },
    outdir,
    format: 'esm',
    splitting: true,
    supported: {},
    write: false,
    metafile: true,
  });
  const { target, legalComments } = COMMON_OPTIONS;
  const compact = async ({ fileName, code }) => ({
    path: join(dirname(outputFiles[0].path), fileName),
    contents: (await transform(code, { ...FUNCTION_OPTIONS, target, legalComments })).code,
  });
  return { outputFiles: await Promise.all((await regrouped(outputFiles)).map(compact)), metafile };
}
