// Octokit falls back on the real GitHub wherever a base URL is forgotten. In a test, that must fail instead.
const realFetch = globalThis.fetch;

globalThis.fetch = (input, init) => {
  const { hostname } = new globalThis.URL(input.url ?? input);
  if (/^(127(\.\d+){3}|localhost|\[::1\])$/.test(hostname)) return realFetch(input, init);
  return Promise.reject(new Error(`A test may only reach this machine, not ${hostname}`));
};
