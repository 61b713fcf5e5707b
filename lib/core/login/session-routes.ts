import { errorReply } from '../../base/errors';
import { setCookie } from '../sessions/cookie';
import { endSessions, liveSession, offeredSessions } from '../sessions/live';
import { sessionOf } from '../sessions/payload';
import { JWKS_MAX_AGE_SEC } from '../signing/cache-times';
import { type HttpReply, type HttpRequest, jsonReply, type LoginContext, pageReply } from './http';
import { loggedOutPage, welcomePage } from './pages/pages';

export async function jwks(_request: HttpRequest, { keys }: LoginContext): Promise<HttpReply> {
  const published = (await keys.ring()).verifying.map((key) => key.sessionKeys().publicJwk);
  return jsonReply(200, { keys: published }, { 'cache-control': `public, max-age=${JWKS_MAX_AGE_SEC}` });
}

export async function session({ cookieHeader }: HttpRequest, context: LoginContext): Promise<HttpReply> {
  const live = await liveSession(cookieHeader, context);
  if (!live) return jsonReply(401, errorReply('not-logged-in', 'Nobody is logged in.'));
  return jsonReply(200, sessionOf(live), { 'x-autologin-user': encodeURIComponent(live.sub) });
}

export async function logout({ cookieHeader }: HttpRequest, context: LoginContext): Promise<HttpReply> {
  const { settings } = context;
  await endSessions(await offeredSessions(cookieHeader, context), context);
  return { ...pageReply(loggedOutPage(settings), settings), cookie: setCookie('', 0, settings) };
}

export async function welcome({ cookieHeader }: HttpRequest, context: LoginContext): Promise<HttpReply> {
  const live = await liveSession(cookieHeader, context);
  return pageReply(welcomePage(live && sessionOf(live), context.settings), context.settings);
}
