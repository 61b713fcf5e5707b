// An Express app that takes the session cookie as its login, and has an "Email me a link" form.
const express = require('express');
const { createClient } = require('cdk-autologin/client');
const { createSessions } = require('cdk-autologin/session');

const {
  AUTOLOGIN_URL = 'http://127.0.0.1:3000/autologin',
  APP_URL = 'http://127.0.0.1:4000',
  REQUEST_LOGIN_FUNCTION = 'requestLogin',
  PORT = 4000,
} = process.env;
const sessions = createSessions({ baseUrl: AUTOLOGIN_URL, appUrl: APP_URL, checkRevocation: true });

const app = express();
app.get('/', (_request, response) => {
  response.send(`<a href="/orders/7">Order 7</a> <a href="/login">Log in</a>
    <form method="post" action="${AUTOLOGIN_URL}/-/logout"><button>Log out</button></form>`);
});
app.get('/orders/:id', sessions.middleware(), (request, response) => {
  response.json({ order: request.params.id, user: request.autologin.user });
});

const autologin = createClient({ requestLoginFunction: REQUEST_LOGIN_FUNCTION });
const users = new Map([['ada@example.com', '42']]);
// A double click would ask twice, and the browser would show only the second reply, which is `throttled`.
const form = `<form method="post"><label>Email <input name="email" type="email" required></label>
  <button onclick="return event.detail < 2">Email me a link</button></form>`;
app.get('/login', (_request, response) => response.send(form));
app.post('/login', express.urlencoded(), async (request, response) => {
  const to = String(request.body?.email).trim().toLowerCase();
  try {
    // With no user nothing is sent, and the pages are the same: nobody learns who has an account.
    const { url } = await autologin.requestLogin({ user: users.get(to), to, redirect: '/orders/7' });
    response.redirect(303, url);
  } catch (error) {
    if (error.code === 'throttled') response.status(429).send(`Try again in ${error.retryAfter} seconds. ${form}`);
    else if (error.code === 'invalid-input') response.status(400).send(`Check the address. ${form}`);
    else throw error;
  }
});

// The middleware passes on a 401 when nobody is logged in.
app.use((error, _request, response, next) => {
  if (error.status === 401) response.status(401).send('<a href="/login">Log in</a> to see this.');
  else next(error);
});

app.listen(PORT, '127.0.0.1', () => console.log(`Listening on ${APP_URL}`));
