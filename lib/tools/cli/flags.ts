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

export function delimiterPair(text: string): string[] {
  const pair = text.trim().split(/\s*,\s*|\s+/);
  if (pair.length === 2) return pair;
  throw new InvalidArgumentError('Give the two with a space between them, as in "[[ ]]".');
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

export function withActorFlag(command: Command): Command {
  return command.option('--actor <name>', 'who orders it, for the history (default: your login name)');
}

export interface LinkFlags {
  readonly user?: string;
  readonly redirect?: string;
  readonly claim?: Pairs;
  readonly expiresIn?: string;
  readonly expiresAt?: string;
  readonly once?: boolean;
  readonly kind?: 'signed' | 'short';
  readonly locale?: string;
  readonly campaign?: string;
  readonly id?: string;
  readonly to?: string;
}

export function withLinkFlags(command: Command): Command {
  return command
    .option('--user <id>', 'who the link logs in')
    .option('--redirect <path>', 'where it leads')
    .option('--claim <name=value>', 'a claim for the session; repeat for more', addPair)
    .option('--expires-in <time>', 'such as 15m, 12h or 7d (default: 1d)')
    .option('--expires-at <time>', 'a fixed end instead, such as 2030-01-05T12:00:00Z')
    .option('--once', 'single use')
    .option('--kind <kind>', 'signed or short')
    .option('--locale <tag>', "the reader's language, such as de or pt-BR")
    .option('--campaign <name>', 'a name under which to count, cancel or revoke it');
}

export function linkFieldsOf(flags: LinkFlags) {
  const { user, redirect, claim, expiresIn, expiresAt, once, kind, locale, campaign, id, to } = flags;
  return { user, redirect, claims: claim, expiresIn, expiresAt, once, kind, locale, campaign, id, to };
}
