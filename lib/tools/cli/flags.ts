import { type Command, InvalidArgumentError } from 'commander';
import { splitOnce } from '../../base/text';
import { DEFAULT_STACK_NAME } from '../../core/settings/deployment';
import { DEFAULT_DEV_PORT } from '../../core/settings/local';

export type Pairs = Readonly<Record<string, string>>;

export function addPair(text: string, earlier: Pairs | undefined): Pairs {
  const [name, value] = splitOnce(text, '=');
  if (!text.includes('=') || name.trim() === '') throw new InvalidArgumentError('Write it as name=value.');
  return { ...earlier, [name.trim()]: value };
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

/** `--dev` takes only a port, and must not swallow the file or link that follows it. */
export function withDevPort(argv: readonly string[]): string[] {
  return argv.map((word, at) =>
    word === '--dev' && !/^\d+$/.test(argv[at + 1] ?? '') ? `--dev=${DEFAULT_DEV_PORT}` : word,
  );
}

export function withTargetFlags(command: Command): Command {
  return command
    .optionsGroup('Which stack:')
    .option('--stack <name>', 'the CloudFormation stack', DEFAULT_STACK_NAME)
    .option('--construct <id>', 'which Autologin, if the stack holds several')
    .option('--region <region>', 'as in the AWS CLI')
    .option('--profile <profile>', 'as in the AWS CLI')
    .option(
      '--dev [port]',
      `use "autologin dev" instead (port ${DEFAULT_DEV_PORT} unless given)`,
      wholeNumber(1, 65_535),
    )
    .optionsGroup('Options:')
    .option('--json', 'print the result as JSON');
}

export interface LinkFlags {
  readonly user?: string;
  readonly redirect?: string;
  readonly claim?: Pairs;
  readonly expiresIn?: string;
  readonly once?: boolean;
  readonly kind?: 'signed' | 'short';
}

export function withLinkFlags(command: Command): Command {
  return command
    .option('--user <id>', 'who the link logs in')
    .option('--redirect <path>', 'where it leads')
    .option('--claim <name=value>', 'a claim for the session; repeat for more', addPair)
    .option('--expires-in <time>', 'such as 15m, 12h or 7d (default: 1d)')
    .option('--once', 'single use')
    .option('--kind <kind>', 'signed or short');
}

export function linkFieldsOf({ user, redirect, claim, expiresIn, once, kind }: LinkFlags) {
  return { user, redirect, claims: claim, expiresIn, once, kind };
}
