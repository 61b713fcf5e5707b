#!/usr/bin/env node
import { errorField } from '../lib/base/errors';
import { EXIT } from '../lib/tools/cli/output';
import { run } from '../lib/tools/cli/program';

/** Set by the build. */
declare const PACKAGE_VERSION: string;

// The SDK is bundled, so its notice about future Node versions is nothing a user can act on.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
// A reader such as `head` may leave early.
process.stdout.on('error', (error) => process.exit(errorField(error, 'code') === 'EPIPE' ? EXIT.ok : EXIT.unreachable));

void run(process.argv.slice(2), process, PACKAGE_VERSION).then((exitCode) => {
  process.exitCode = exitCode;
});
