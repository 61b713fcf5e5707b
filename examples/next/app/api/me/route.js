import { sessions } from '../../../sessions';

export async function GET(request) {
  const session = await sessions.verify(request);
  return session ? Response.json(session) : Response.json({ error: 'Nobody is logged in.' }, { status: 401 });
}
