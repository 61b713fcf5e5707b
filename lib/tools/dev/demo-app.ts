import { pageReply } from '../../core/login/http';
import { welcomePage } from '../../core/login/pages/pages';
import type { Session } from '../../core/sessions/payload';
import type { Settings } from '../../core/settings/settings';
import type { LocalReply, LocalRequest } from './http';

/** Stands where the user's app would, and asks `-/session` who is there as a real one might. */
export async function demoApp(
  request: LocalRequest,
  settings: Settings,
  api: (request: LocalRequest) => Promise<LocalReply>,
): Promise<LocalReply> {
  const reply = await api({ ...request, method: 'GET', url: `${settings.basePath}/-/session` });
  if (reply.status !== 200 && reply.status !== 401) return reply;
  const session: Session | undefined = reply.status === 200 ? JSON.parse(reply.body.toString()) : undefined;
  return pageReply(
    { ...welcomePage(session, settings), links: [{ label: 'Open the dev inbox', href: '/dev' }] },
    settings,
  );
}
