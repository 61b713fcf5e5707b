import type { Settings } from '../settings/settings';

/** The same for every reader, so loading it tells nobody who opened what. */
export function logoUrl({ linkBase, theme }: Settings): string | undefined {
  return theme.logo && `${linkBase}/-/logo`;
}
