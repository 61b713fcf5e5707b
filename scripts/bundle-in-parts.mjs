import { build, transform } from 'esbuild';
import { COMMON_OPTIONS, FUNCTION_OPTIONS } from './bundle-options.mjs';

/**
 * One function as `index.js`, with a file for each part that it loads by `import()`, so that a cold start reads no
 * code that its request does not need. esbuild splits only ES modules, and Node starts CommonJS sooner, so each file is
 * then turned into CommonJS.
 */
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
  const { target, supported, legalComments } = COMMON_OPTIONS;
  const asCommonJs = async ({ path, text }) => ({
    path,
    contents: (await transform(text, { ...FUNCTION_OPTIONS, target, supported, legalComments, format: 'cjs' })).code,
  });
  return { outputFiles: await Promise.all(outputFiles.map(asCommonJs)), metafile };
}
