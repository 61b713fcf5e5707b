/** Replaces these functions with ones that have other settings, as a deploy does. Table, secret and queues stay. */
export function redeploy(stack, settings, names) {
  const deployment = {
    pseudonymKey: 'p'.repeat(64),
    ...stack.manifest,
    settings: { ...stack.manifest.settings, ...settings },
  };
  const variables = { AUTOLOGIN_DEPLOYMENT: JSON.stringify(deployment) };
  for (const name of names) stack.deploy(name, [stack.launch(name, { variables })]);
}
