import { trimEnd } from '../../base/text';
import { click } from './click';
import type { Answer, LoginContext, RoutedRequest } from './http';
import { jwks, session, welcome } from './session-routes';

type Answerer = (request: RoutedRequest, context: LoginContext) => Promise<Answer>;

export interface Route {
  readonly methods: readonly string[];
  readonly answer: Answerer;
  /** For programs, not people: its errors are JSON, and it changes nothing on the strength of a cookie. */
  readonly isJson?: boolean;
  /** Pages on the allowed origins may post to it, with this field in the form or the query. */
  readonly openWith?: 'request' | 'redirect';
}

/** Its code is not even read until the route is asked for. */
function lazily<Name extends string>(load: () => Promise<Record<NoInfer<Name>, Answerer>>, name: Name): Answerer {
  return async (request, context) => (await load())[name](request, context);
}

const READ = ['GET', 'HEAD'];
const READ_OR_POST = [...READ, 'POST'];
const LINK: Route = { methods: READ_OR_POST, answer: click };
export const WELCOME: Route = { methods: READ, answer: welcome };

const ROUTES = new Map<string, Route>([
  ['-/jwks.json', { methods: READ, answer: jwks, isJson: true }],
  ['-/session', { methods: READ, answer: session, isJson: true }],
  ['-/redeem', { methods: ['POST'], answer: lazily(() => import('./handoff'), 'redeem'), isJson: true }],
  ['-/exchange', { methods: ['POST'], answer: lazily(() => import('./exchange'), 'exchange'), isJson: true }],
  ['-/code', { methods: READ_OR_POST, answer: lazily(() => import('./code-page'), 'codePage'), openWith: 'request' }],
  ['-/logout', { methods: READ_OR_POST, answer: lazily(() => import('./logout'), 'logout'), openWith: 'redirect' }],
  ['-/help', { methods: READ_OR_POST, answer: lazily(() => import('./handoff'), 'help') }],
  ['-/logo', { methods: READ, answer: lazily(() => import('./logo'), 'logo') }],
  ['-/welcome', WELCOME],
]);

export function findRoute(segment: string): Route | undefined {
  return segment.startsWith('-/') ? ROUTES.get(trimEnd(segment, '/')) : LINK;
}
