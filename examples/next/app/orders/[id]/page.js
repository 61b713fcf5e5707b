// A page checks for itself too: it needs the user, and a change to the middleware's matcher must not leave it open.
import { headers } from 'next/headers';
import { redirect } from 'next/navigation';
import { sessions } from '../../../sessions';

export default async function Order({ params }) {
  const session = (await sessions.verify({ headers: await headers() })) ?? redirect('/login');
  return <h1>{`Order ${(await params).id} of user ${session.user}`}</h1>;
}
