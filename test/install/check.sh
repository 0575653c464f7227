#!/usr/bin/env bash
# Installs the committed tree as users do, outside the checkout, and runs the result. Needs the npm registry.
# Usage: test/install/check.sh [pack] [git] [hooks] [docker]   (default: all)
set -euo pipefail

checkout=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
started=()
trap 'kill "${started[@]}" 2>/dev/null || true; rm -rf "$scratch"' EXIT
export NO_SMEE_SETUP=true npm_config_audit=false npm_config_fund=false npm_config_prefer_offline=true
export GIT_{AUTHOR,COMMITTER}_NAME=contributor GIT_{AUTHOR,COMMITTER}_EMAIL=contributor@example.com
unset REDIS_URL WEBHOOK_PROXY_URL

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# Runs a command until it succeeds, for up to a minute.
eventually() {
  local deadline=$((SECONDS + 60))
  until "$@" 2>/dev/null; do
    ((SECONDS < deadline)) || return 1
    sleep 0.2
  done
}

clone() {
  git clone --quiet "$checkout" "$1"
}

# A GitHub on loopback that has no deliveries to catch up on, and an app's credentials for it.
start_github() {
  node -e '
    const server = require("node:http").createServer((request, response) =>
      response.setHeader("content-type", "application/json").end("[]"));
    server.listen(0, "127.0.0.1", () => console.log(server.address().port));' >"$scratch/github-port" &
  started+=($!)
  eventually test -s "$scratch/github-port" || fail 'the local GitHub did not start'
  GHE_HOST=127.0.0.1:$(cat "$scratch/github-port")
  PRIVATE_KEY=$(node -p 'crypto.generateKeyPairSync("rsa", { modulusLength: 2048 })
    .privateKey.export({ type: "pkcs1", format: "pem" })')
  export GHE_HOST PRIVATE_KEY GHE_PROTOCOL=http APP_ID=1 WEBHOOK_SECRET=secret HOST=127.0.0.1
}

# The status with which the app answers a ping that is signed with this secret.
ping_status() {
  node -e '
    const body = "{}";
    const signature = require("node:crypto").createHmac("sha256", process.argv[1]).update(body).digest("hex");
    const headers = { "content-type": "application/json", "x-github-event": "ping", "x-github-delivery": "1",
      "x-hub-signature-256": `sha256=${signature}` };
    fetch(`http://127.0.0.1:${process.env.PORT}/api/github/webhooks`, { method: "POST", headers, body })
      .then((response) => console.log(response.status));' "$1"
}

accepts_ping() {
  [[ $(ping_status "$WEBHOOK_SECRET") == 2?? ]]
}

# try_serve HEALTH_CHECK COMMAND…
try_serve() {
  local health_check=$1 server
  shift
  PORT=$(node -e 'const s = net.createServer().listen(0, "127.0.0.1", () => (console.log(s.address().port), s.close()))')
  export PORT
  "$@" >"$scratch/serve.log" 2>&1 &
  server=$!
  started+=("$server")
  eventually accepts_ping || fail "serve accepted no webhook: $(cat "$scratch/serve.log")"
  [[ $(ping_status wrong) == 4?? ]] || fail 'serve accepted a wrong signature'
  eventually sh -c "$health_check" || fail 'the health check did not pass'
  kill -TERM "$server"
  unset 'started[-1]'
  wait "$server" || fail "serve did not stop cleanly: $(cat "$scratch/serve.log")"
}

# Enough files for worker threads, and a configuration, so that all that is loaded lazily is loaded.
try_check_and_fix() (
  cd "$(mktemp -d -p "$scratch")"
  mkdir .github
  printf 'kernel: 6.1\nignore: [vendor]\n' >.github/allocfix.yml
  for n in $(seq 500); do
    printf '// SPDX-License-Identifier: GPL-2.0\nvoid *f(size_t n)\n{\n\treturn kzalloc(n * 8, GFP_KERNEL);\n}\n' >"$n.c"
  done
  local status=0
  "$@" check >report.txt || status=$?
  [[ $status == 1 ]] && grep -q '^500 errors in 500 files\.$' report.txt || fail "check exited $status: $(tail report.txt)"
  "$@" fix >report.txt || fail "fix: $(tail report.txt)"
  grep -q 'kcalloc(n, 8, GFP_KERNEL)' 500.c || fail 'fix did not fix'
  "$@" check >report.txt || fail "check after fix: $(tail report.txt)"
)

# Both read the rules' pages, which are installed beside the program.
try_rule_pages() (
  cd "$(mktemp -d -p "$scratch")"
  local why status=0
  why=$(sed -n '/^## Why$/{n;n;p;q}' "$checkout/docs/rules/alloc-multiply.md" | cut -d ' ' -f 1-4)
  [[ $why ]] || fail 'the page of alloc-multiply has no "Why"'
  "$@" rules alloc-multiply >page.txt && grep -qF "$why" page.txt || fail "rules ID: $(cat page.txt)"
  printf '// SPDX-License-Identifier: GPL-2.0\nvoid *f(size_t n)\n{\n\treturn kzalloc(n * 8, GFP_KERNEL);\n}\n' >a.c
  "$@" check --format sarif >report.sarif || status=$?
  [[ $status == 1 ]] || fail "check --format sarif exited $status"
  node -e '
    const [{ tool, results }] = JSON.parse(fs.readFileSync("report.sarif", "utf8")).runs;
    assert.deepEqual(results.map(({ ruleId }) => ruleId), ["alloc-multiply"]);
    const rule = tool.driver.rules.find(({ id }) => id === "alloc-multiply");
    assert(JSON.stringify(rule).includes(process.argv[1]));' "$why" || fail 'the SARIF lacks the finding or its page'
)

# Goes to a new repository that has one fault staged.
stage_a_fault() {
  cd "$(mktemp -d -p "$scratch")"
  git init --quiet
  git commit --quiet --allow-empty --message Start
  printf '// SPDX-License-Identifier: GPL-2.0\nvoid *f(size_t n)\n{\n\treturn kzalloc(n * 8, GFP_KERNEL);\n}\n' >a.c
  git add a.c
}

# finds PATTERN COMMAND…
finds() {
  local status=0
  "${@:2}" >"$scratch/report.txt" 2>&1 || status=$?
  [[ $status == 1 ]] && grep -q "$1" "$scratch/report.txt" || fail "${*:2} exited $status: $(cat "$scratch/report.txt")"
}

# Each of these loads a part of the program, or a library, that nothing else does.
try_in_git() (
  stage_a_fault
  git commit --quiet --message 'demo: add'
  git format-patch --quiet -1 --attach -o ../patches
  finds '^a\.c:4:.*0001-demo-add\.patch' "$@" check ../patches --format concise
  finds '^::error file=a\.c' "$@" check --diff 'HEAD^!' --format github
  finds '1  alloc-multiply' "$@" check --stdin-filename b.c --statistics <a.c
  "$@" fix --commit --verify true >/dev/null 2>&1 && [[ $(git log -1 --format=%s) == 'demo: avoid'* ]] || fail 'fix --commit'
  git checkout --quiet HEAD~ a.c
  "$@" fix --staged >/dev/null && git diff --quiet --cached || fail 'fix --staged'
  "$@" init >/dev/null && "$@" check --config .github/allocfix.yml --fail-on warning --jobs 2 >/dev/null || fail 'init'
  rm -r ../patches
)

try_package() {
  cd "$(mktemp -d -p "$scratch")"
  echo '{ "private": true }' >package.json
  npm install --strict-peer-deps --loglevel=error "$1"
  npm ls --all >tree.txt || fail 'npm finds the installed tree invalid'
  node -e 'require("allocfix/schema.json")' || fail 'the schema is not in the package'
  grep -qx zod node_modules/allocfix/dist/bundled-licences.txt || fail 'the licences of the bundled libraries are missing'
  try_check_and_fix "$PWD/node_modules/.bin/allocfix"
  try_rule_pages "$PWD/node_modules/.bin/allocfix"
  try_in_git "$PWD/node_modules/.bin/allocfix"
  try_serve true node_modules/.bin/allocfix serve
}

from_pack() {
  clone "$scratch/packed"
  cd "$scratch/packed"
  npm ci --loglevel=error
  npm pack --loglevel=error
  try_package "$scratch"/packed/allocfix-*.tgz
}

from_git() {
  clone "$scratch/remote"
  try_package "git+file://$scratch/remote"
}

from_hooks() {
  clone "$scratch/hooks"
  stage_a_fault
  printf 'repos: [{ repo: %s, rev: %s, hooks: [{ id: allocfix }, { id: allocfix-fix }] }]\n' \
    "$scratch/hooks" "$(git -C "$scratch/hooks" rev-parse HEAD)" >.pre-commit-config.yaml
  git add .pre-commit-config.yaml
  export PRE_COMMIT_HOME=$scratch/pre-commit
  pre-commit install --install-hooks
  finds '^a\.c:4:.*alloc-multiply' git commit --message 'demo: add'
  grep -q 'kcalloc(n, 8, GFP_KERNEL)' a.c || fail 'the hook did not fix'
  git commit --quiet --all --message 'demo: add' || fail 'the hooks refused the fixed file'
}

from_docker() {
  clone "$scratch/context"
  node "$checkout/test/install/replay-dockerfile.js" "$scratch/context" "$scratch/stages" "$scratch/image.sh"
  # Sets the image's environment, goes to its folder, and defines image_command and image_health_check.
  source "$scratch/image.sh"
  try_check_and_fix node "$PWD/dist/allocfix.js"
  try_rule_pages node "$PWD/dist/allocfix.js"
  HOST=127.0.0.1 try_serve "$image_health_check" "${image_command[@]}"
}

start_github
(($#)) || set -- pack git hooks docker
for way in "$@"; do
  echo "== $way"
  unset NODE_ENV
  "from_$way"
done
echo 'Installed and ran:' "$@"
