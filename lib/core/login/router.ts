import { describeError, errorReply } from '../../base/errors';
import { trimEnd } from '../../base/text';
import type { Settings } from '../settings/settings';
import { click } from './click';
import { fieldsOf, isPostFromElsewhere, readForm } from './form';
import { help, redeem } from './handoff';
import { type HttpReply, type HttpRequest, jsonReply, type LoginContext, pageReply } from './http';
import { crossSitePage, nothingHerePage, unavailablePage } from './pages/pages';
import { jwks, logout, session, welcome } from './session-routes';

interface Route {
  readonly methods: readonly string[];
  readonly answer: (request: HttpRequest, context: LoginContext) => Promise<HttpReply>;
  /** For programs, not people: its errors are JSON, and it acts on no cookie. */
  readonly isJson?: boolean;
  /** The app's own pages may post to it. */
  readonly isOpenToApp?: boolean;
}

const READ = ['GET', 'HEAD'];
const READ_OR_POST = [...READ, 'POST'];
const WELCOME: Route = { methods: READ, answer: welcome };
const ROUTES = new Map<string, Route>([
  ['-/jwks.json', { methods: READ, answer: jwks, isJson: true }],
  ['-/session', { methods: READ, answer: session, isJson: true }],
  ['-/redeem', { methods: ['POST'], answer: redeem, isJson: true }],
  ['-/logout', { methods: ['POST'], answer: logout, isOpenToApp: true }],
  ['-/help', { methods: READ_OR_POST, answer: help }],
  ['-/welcome', WELCOME],
]);
const RETRY_SOON = { 'retry-after': '5' };

function findRoute(path: string, { basePath, hasApp }: Settings): Route | undefined {
  // With no app, a link's destination is on this API too, and must not be a dead end.
  if (!`${path}/`.startsWith(`${basePath}/`)) return hasApp ? undefined : WELCOME;
  const segment = path.slice(basePath.length + 1);
  if (segment.startsWith('-/')) return ROUTES.get(trimEnd(segment, '/'));
  return { methods: READ_OR_POST, answer: (request, context) => click(segment, request, context) };
}

async function answer(route: Route | undefined, request: HttpRequest, context: LoginContext): Promise<HttpReply> {
  const { settings, audit } = context;
  if (!route) return pageReply(nothingHerePage(404, settings), settings);
  if (!route.methods.includes(request.method))
    return pageReply(nothingHerePage(405, settings), settings, { allow: route.methods.join(', ') });
  if (
    !route.isJson &&
    isPostFromElsewhere(request, settings.linkOrigin, route.isOpenToApp ? settings.appOrigin : undefined)
  ) {
    audit({ event: 'refused', reason: 'cross-site', ...request.visitor });
    return pageReply(crossSitePage(settings), settings);
  }
  try {
    return await route.answer(request, context);
  } catch (error) {
    audit({ event: 'refused', reason: 'unavailable', detail: describeError(error), ...request.visitor });
    if (route.isJson) return jsonReply(503, errorReply('unavailable', 'Try again in a few seconds.'), RETRY_SOON);
    const form = readForm(request);
    return pageReply(unavailablePage(form && fieldsOf(form), settings), settings, RETRY_SOON);
  }
}

/** Never throws: whatever goes wrong is a 503, and lets nobody in. */
export async function respond(request: HttpRequest, context: LoginContext): Promise<HttpReply> {
  const reply = await answer(findRoute(request.path, context.settings), request, context);
  return request.method === 'HEAD' ? { ...reply, body: '' } : reply;
}
