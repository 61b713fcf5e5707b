import { Command, CommanderError } from 'commander';
import { errorField } from '../../base/errors';
import { DEFAULT_DEV_PORT } from '../../core/settings/local';
import { listDeadLetters, redriveDeadLetters } from './commands/dead-letters';
import { doctor } from './commands/doctor';
import { inspect, link, revoke } from './commands/links';
import { rotate } from './commands/rotate';
import { send } from './commands/send';
import { addPair, wholeNumber, withDevPort, withLinkFlags, withTargetFlags } from './flags';
import { EXIT, type Result, report, reportError, usageError } from './output';
import { findTarget, type Target } from './target';

/** Set by the build. */
declare const PACKAGE_VERSION: string;

const HELP_FOOTER = `
Examples:
  autologin dev
  autologin link --user 42 --redirect /orders/7
  autologin send --user 42 --to ada@example.com --dev
  autologin send campaign.jsonl --dry-run
  autologin inspect 'https://example.com/autologin/42?expires=…'

Exit codes: 0 done; 1 refused, or the answer is no; 2 wrong usage; 3 the stack could not be reached.`;

/** A command that works on a stack. It connects only once its own flags have made sense. */
function onStack(
  command: Command,
  action: (command: Command, connect: () => Promise<Target>) => Promise<Result>,
): void {
  withTargetFlags(command).action(async () => {
    report(await action(command, () => findTarget(command.opts())), command.opts().json);
  });
}

function addLinkCommands(program: Command): void {
  onStack(withLinkFlags(program.command('link').description('make a link and print it')), (command, connect) =>
    link(command.opts(), connect),
  );
  onStack(
    withLinkFlags(program.command('send').description('queue one job from flags, or many from a file'))
      .argument('[file]', 'JSON or JSON Lines; "-" reads standard input')
      .option('--to <address>', 'an e-mail address, or a phone number with its country code')
      .option('--id <id>', 'the same id, user and address is sent once')
      .option('--subject <template>', 'for e-mail')
      .option('--text <template>', 'must use {{link}}')
      .option('--html <template>', 'for e-mail; must use {{link}}')
      .option('--data <name=value>', 'a value for the templates; repeat for more', addPair)
      .option('--link <name=path>', 'another destination, used as {{links.name}}', addPair)
      .option('--no-resend', 'a dead link offers no new one')
      .option('--urgent', 'do not wait behind a campaign')
      .option('--dry-run', 'check the jobs and show their messages; send nothing'),
    (command, connect) => send(command.args[0], command.opts(), connect),
  );
  onStack(
    program
      .command('inspect')
      .description('say whether a link works and why, or what became of a job')
      .argument('[link]', 'a link in quotes, or a link id')
      .option('--job <id>', "a job's id; needs --user and --to")
      .option('--user <id>', "the job's user")
      .option('--to <address>', "the job's address"),
    (command, connect) => inspect(command.args[0], command.opts(), connect),
  );
  onStack(
    program
      .command('revoke')
      .description("end a link, or all of a user's links, with their sessions")
      .argument('[link]', 'a link in quotes, or a link id')
      .option('--user <id>', 'end everything issued to this user so far'),
    (command, connect) => revoke(command.args[0], command.opts(), connect),
  );
}

function addOperatorCommands(program: Command): void {
  const deadLetters = program.command('dead-letters').description('list or redrive jobs that were not sent');
  onStack(
    deadLetters
      .command('list', { isDefault: true })
      .description('show dead letters with their reasons')
      .option('--limit <count>', 'the most to show', wholeNumber(1, 100_000), 100),
    async (command, connect) => listDeadLetters(command.opts(), await connect()),
  );
  onStack(
    deadLetters
      .command('redrive')
      .description('put dead letters back on the queue')
      .option('--id <id>', 'only the job with this id')
      .option('--urgent', 'use the urgent queue'),
    async (command, connect) => redriveDeadLetters(command.opts(), await connect()),
  );
  onStack(
    program
      .command('rotate')
      .description('add a key now, or drop all keys in an emergency')
      .option('--emergency', 'drop every old key, which ends every link and session')
      .option('--yes', 'confirm --emergency'),
    (command, connect) => rotate(command.opts(), connect),
  );
  onStack(
    program.command('doctor').description('try a login, and check the cookie and the SES and SMS sandboxes'),
    async (_, connect) => doctor(await connect()),
  );
}

export async function run(argv: readonly string[]): Promise<void> {
  // The SDK is bundled, so its notice about future Node versions is nothing a user can act on.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  // A reader such as `head` may leave early.
  process.stdout.on('error', (error) =>
    process.exit(errorField(error, 'code') === 'EPIPE' ? EXIT.ok : EXIT.unreachable),
  );

  const program = new Command('autologin')
    .description('Links in notifications that log their readers in.')
    .version(PACKAGE_VERSION);
  program.exitOverride().showHelpAfterError('Add --help to see how it is used.').addHelpText('after', HELP_FOOTER);
  program
    .command('dev')
    .description('run everything on this machine, with no AWS account')
    .option('--port <port>', 'on 127.0.0.1; 0 takes any free one', wholeNumber(0, 65_535), DEFAULT_DEV_PORT)
    .option('-c, --context <name=value>', "one of the stack's settings; repeat for more", addPair)
    .option('--laravel-key <key>', "a Laravel app's APP_KEY, so that its links log in too")
    .option('--smtp <url>', 'send e-mail through this server: smtp://user:password@host:587 or smtps://…')
    .option('--sender <file>', 'send through a module that exports "handler"')
    .option('--state <folder>', 'keep keys and rows there, across restarts')
    // The stand-ins are large, and no other command should wait for them to load.
    .action(async (flags) => (await import('./commands/dev')).dev(flags));
  addLinkCommands(program);
  addOperatorCommands(program);

  try {
    await program.parseAsync(withDevPort(argv));
  } catch (error) {
    const asJson = argv.includes('--json');
    if (!(error instanceof CommanderError)) reportError(error, asJson);
    else if (error.exitCode !== 0 && asJson) reportError(usageError(error.message), asJson);
    // Commander has printed its own message.
    else process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.usage;
  }
}
