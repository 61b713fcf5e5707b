import { Duration, Token } from 'aws-cdk-lib';
import { orRefusal, Refusal } from '../base/errors';
import { DAY_SEC } from '../base/time';
import { cookieReachProblem } from '../core/settings/cookie-reach';
import { UNKNOWN_ORIGIN } from '../core/settings/declarations';
import { readHostName } from '../core/settings/readers';
import {
  checkSettings,
  keyRetentionSec,
  SETTING_NAMES,
  type Settings,
  type SettingsInput,
  unknownSettingProblems,
} from '../core/settings/settings';
import type { AutologinProps } from './props';

/** A forged link is tried against every key, and the secret holds 64 KiB. */
const MAX_RING_KEYS = 100;
/** Lambda allows 4 KB of environment, and the resources' names take the rest. */
const MAX_SETTINGS_BYTES = 2500;
const LOOPBACK = /^(localhost|127\.0\.0\.1|\[::1\])$/;
/** Valid values that take the place of those known only at deployment, so that the rest can be checked. */
const STAND_INS: SettingsInput = {
  appUrl: 'https://app.unknown.invalid',
  linkOrigin: UNKNOWN_ORIGIN,
  handoffUrl: UNKNOWN_ORIGIN,
  emailFrom: 'sender@unknown.invalid',
};

/** The props that the functions read, as plain JSON. `linkOrigin` is missing when it is the API's own. */
export function settingsInputOf(props: AutologinProps): SettingsInput {
  const plain = SETTING_NAMES.map((name) => {
    const value: unknown = Reflect.get(props, name);
    return [name, value instanceof Duration ? value.toSeconds({ integral: false }) : value];
  });
  return {
    ...Object.fromEntries(plain),
    linkOrigin: props.linkOrigin || (props.domainName && `https://${props.domainName}`),
  };
}

function withoutTokens(input: SettingsInput): SettingsInput {
  const known = SETTING_NAMES.map((name) => {
    const value = input[name];
    if (Token.isUnresolved(value)) return [name, STAND_INS[name]];
    return [name, Array.isArray(value) ? value.filter((entry) => !Token.isUnresolved(entry)) : value];
  });
  return { ...Object.fromEntries(known), ...(!input.linkOrigin && { linkOrigin: UNKNOWN_ORIGIN }) };
}

function* domainProblems({ domainName, certificate, hostedZone }: AutologinProps): Generator<string> {
  if (!domainName) {
    if (certificate || hostedZone) yield 'domainName: is required with certificate or hostedZone';
    return;
  }
  if (!certificate && !hostedZone)
    yield 'domainName: needs a certificate, or a hostedZone in which to validate a new one';
  if (Token.isUnresolved(domainName)) return;
  const host = orRefusal(() => readHostName('domainName', domainName));
  if (host instanceof Refusal) yield host.message;
  else if (host !== domainName) yield `domainName: must be written as ${host}`;
}

function* plainHttpProblems({ linkOrigin, handoffUrl }: Settings): Generator<string> {
  for (const [name, url] of Object.entries({ linkOrigin, handoffUrl })) {
    if (url?.startsWith('http:') && !LOOPBACK.test(new URL(url).hostname))
      yield `${name}: must be https, since it carries a credential`;
  }
}

function* keyRingProblems(settings: Settings): Generator<string> {
  const retentionSec = keyRetentionSec(settings);
  const leastSec = retentionSec === undefined ? 30 * DAY_SEC : retentionSec / MAX_RING_KEYS;
  if (settings.keyRotationIntervalSec >= leastSec) return;
  const cause =
    retentionSec === undefined
      ? 'allowPermanentLinks keeps every key'
      : 'keys are kept for the longest of maxLinkLifetime, resendWindow and sessionLifetime';
  yield `keyRotationInterval: must be at least ${Math.ceil(leastSec / 3600)} hours or the key ring grows too large, since ${cause}`;
}

/** Reads the props as the functions will, and lists all that is wrong with them. */
export function checkProps(props: AutologinProps): { settings: Settings; problems: string[] } {
  const input = settingsInputOf(props);
  const { settings, problems } = checkSettings(withoutTokens(input));

  const reachInputs = ['linkOrigin', 'appUrl', 'cookieDomain', 'handoffUrl'] as const;
  const isReadable = !problems.some((problem) => reachInputs.some((name) => problem.startsWith(`${name}:`)));
  // The API's own host can share a cookie with no app, whatever the app's address turns out to be.
  const isKnown = !input.linkOrigin || !reachInputs.some((name) => Token.isUnresolved(input[name]));
  const reach = isReadable && isKnown ? cookieReachProblem(settings) : undefined;

  const { requestsPerSecond = 1 } = props;
  return {
    settings,
    problems: [
      ...unknownSettingProblems(props),
      ...problems,
      ...domainProblems(props),
      ...plainHttpProblems(settings),
      ...keyRingProblems(settings),
      ...(Token.isUnresolved(props.basePath) ? ['basePath: must be known at synth, since it names the routes'] : []),
      ...(Token.isUnresolved(input.keyRotationInterval) ? ['keyRotationInterval: must be known at synth'] : []),
      ...(Token.isUnresolved(requestsPerSecond) || requestsPerSecond >= 1
        ? []
        : ['requestsPerSecond: must be at least 1']),
      ...(Buffer.byteLength(JSON.stringify(input)) > MAX_SETTINGS_BYTES
        ? ["allowedRedirectOrigins: with the other settings, is too long for Lambda's environment"]
        : []),
      ...(reach ? [reach] : []),
    ],
  };
}
