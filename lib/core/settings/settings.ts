import { AutologinError, orRefusal, Refusal } from '../../base/errors';
import { optional, readBoolean, unknownName } from '../../base/input';
import type { Mailbox } from '../../base/mailbox';
import { DAY_SEC } from '../../base/time';
import {
  durationBetween,
  readBasePath,
  readHostName,
  readName,
  readOrigin,
  readOrigins,
  readRate,
  readSender,
  readUrl,
} from './readers';

/** What the functions can be told. The construct, CDK context and `autologin dev -c` share these names. */
export const SETTING_NAMES = [
  'appUrl',
  'allowedRedirectOrigins',
  'appName',
  'handoffUrl',
  'linkOrigin',
  'basePath',
  'cookieDomain',
  'emailFrom',
  'smsEnabled',
  'emailsPerSecond',
  'smsPerSecond',
  'sessionLifetime',
  'resendWindow',
  'keyRotationInterval',
  'maxLinkLifetime',
  'allowPermanentLinks',
] as const;

/** Settings that shape only the AWS resources. */
export const DEPLOYMENT_SETTING_NAMES = [
  'domainName',
  'certificate',
  'hostedZone',
  'laravelKeySecret',
  'alarmTopic',
  'removalPolicy',
  'logRetention',
  'requestsPerSecond',
] as const;

export type SettingName = (typeof SETTING_NAMES)[number];
export type SettingsInput = { readonly [Name in SettingName]?: unknown };

export interface Settings {
  readonly linkOrigin: string;
  readonly basePath: string;
  /** `linkOrigin` + `basePath`: the start of every link, and the issuer of sessions. */
  readonly linkBase: string;
  readonly hasApp: boolean;
  /** `appUrl`, or else the origin of `handoffUrl`, or else the welcome page. */
  readonly homeUrl: string;
  readonly appOrigin: string;
  readonly appName: string;
  /** Where a link may lead: the app's origin and `allowedRedirectOrigins`. */
  readonly destinationOrigins: readonly string[];
  readonly handoffUrl: string | undefined;
  readonly cookieDomain: string | undefined;
  readonly emailFrom: Mailbox | undefined;
  readonly smsEnabled: boolean;
  readonly emailsPerSecond: number;
  readonly smsPerSecond: number;
  readonly sessionLifetimeSec: number;
  readonly resendWindowSec: number;
  readonly keyRotationIntervalSec: number;
  readonly maxLinkLifetimeSec: number;
  readonly allowPermanentLinks: boolean;
}

const DEFAULT_BASE_PATH = '/autologin';
/** Stands in for an origin that is missing or not known until deployment, so that the rest can be checked. */
export const UNKNOWN_ORIGIN = 'https://unknown.invalid';

/** Reads every setting and lists every problem. A bad setting takes its default. */
export function checkSettings(input: SettingsInput): { settings: Settings; problems: string[] } {
  const problems: string[] = [];
  function read<T>(name: SettingName, reader: (field: string, value: unknown) => T): T | undefined {
    const result = orRefusal(() => optional(name, input[name], reader));
    if (!(result instanceof Refusal)) return result;
    problems.push(result.message);
    return undefined;
  }

  if (!input.linkOrigin) problems.push('linkOrigin: is required');
  const linkOrigin = read('linkOrigin', readOrigin) ?? UNKNOWN_ORIGIN;
  const basePath = read('basePath', readBasePath) ?? DEFAULT_BASE_PATH;
  const handoffUrl = read('handoffUrl', readUrl);
  // Under handoff no cookie is set, so the welcome page would say that nobody is logged in.
  const appUrl = read('appUrl', readUrl) ?? (handoffUrl && new URL(handoffUrl).origin);
  const home = new URL(appUrl ?? `${linkOrigin}${basePath}/-/welcome`);
  const settings: Settings = {
    linkOrigin,
    basePath,
    linkBase: linkOrigin + basePath,
    hasApp: appUrl !== undefined,
    homeUrl: home.href,
    appOrigin: home.origin,
    appName: read('appName', readName) ?? home.host,
    destinationOrigins: [home.origin, ...(read('allowedRedirectOrigins', readOrigins) ?? [])],
    handoffUrl,
    cookieDomain: read('cookieDomain', readHostName),
    emailFrom: read('emailFrom', readSender),
    smsEnabled: read('smsEnabled', readBoolean) ?? false,
    emailsPerSecond: read('emailsPerSecond', readRate) ?? 14,
    smsPerSecond: read('smsPerSecond', readRate) ?? 10,
    // Browsers cut a cookie's life to 400 days.
    sessionLifetimeSec: read('sessionLifetime', durationBetween('1 second', '400 days')) ?? DAY_SEC,
    resendWindowSec: read('resendWindow', durationBetween('1 second', '400 days')) ?? 30 * DAY_SEC,
    // Secrets Manager's own bounds.
    keyRotationIntervalSec: read('keyRotationInterval', durationBetween('4 hours', '1000 days')) ?? 90 * DAY_SEC,
    maxLinkLifetimeSec: read('maxLinkLifetime', durationBetween('1 second', '100 years')) ?? 365 * DAY_SEC,
    allowPermanentLinks: read('allowPermanentLinks', readBoolean) ?? false,
  };
  return { settings, problems };
}

export function unknownSettingProblems(given: object): string[] {
  const known: readonly string[] = [...SETTING_NAMES, ...DEPLOYMENT_SETTING_NAMES];
  return Object.keys(given)
    .filter((name) => !known.includes(name))
    .map((name) => unknownName(name, known).message);
}

export function throwIfAny(problems: readonly string[]): void {
  if (problems.length === 0) return;
  throw new AutologinError('invalid-settings', `Autologin's settings need mending:\n- ${problems.join('\n- ')}`);
}

export function readSettings(input: SettingsInput): Settings {
  const { settings, problems } = checkSettings(input);
  throwIfAny(problems);
  return settings;
}

/** How long a retired key goes on verifying: as long as a link, a resend offer or a session may need it. */
export function keyRetentionSec(settings: Settings): number | undefined {
  if (settings.allowPermanentLinks) return undefined;
  return Math.max(settings.maxLinkLifetimeSec, settings.resendWindowSec, settings.sessionLifetimeSec);
}
