// npm runs this after an install in the checkout, and before it packs a tarball or installs from a git URL. Only a
// package needs the type declarations, which take longer than all the bundles.
import { execSync } from 'node:child_process';

const { npm_command: command, INIT_CWD: startedIn } = process.env;
const isCheckout = ['install', 'ci'].includes(command) && startedIn === process.cwd();
execSync(`npm run --silent ${isCheckout ? 'bundle' : 'build'}`, { stdio: 'inherit' });
