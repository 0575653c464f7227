import type { GitHub } from './client.js';

export interface Viewer {
  /** `slug[bot]` for an app, and for Actions. */
  readonly login: string;
  readonly databaseId: number;
}

/** Whose credentials we are using. Unlike `GET /user`, this also answers an installation. */
export async function readViewer(github: GitHub): Promise<Viewer> {
  return (await github.graphql<{ viewer: Viewer }>('query Viewer { viewer { login databaseId } }', {}))
    .viewer;
}
