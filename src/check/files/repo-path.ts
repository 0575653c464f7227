/** Whether a path stays within the repository's own files: relative, normalised, and not into `.git`. */
export function isRepoPath(path: string): boolean {
  return path === '' || !/(^|\/)(\.{0,2}|\.git)(\/|$)|\0/.test(path);
}
