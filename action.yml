name: allocfix
description: Reviews pull requests to Linux-kernel C for deprecated interfaces and SPDX tags, and brings the fix
branding:
  icon: check-circle
  color: green

inputs:
  token:
    description: The token that reads the pull request and writes the review, the check and the fixes
    default: ${{ github.token }}
  commands:
    description: Whether `/allocfix` is offered and obeyed. Set it to false if the workflow does not run on comments.
    default: 'true'

outputs:
  verdict:
    description: '`passed`, `failed` or `incomplete`. Empty if no commit was checked.'
    value: ${{ steps.run.outputs.verdict }}
  head:
    description: The commit that the verdict is of
    value: ${{ steps.run.outputs.head }}
  commit:
    description: The commit that `/allocfix` pushed, if any
    value: ${{ steps.run.outputs.commit }}

# Neither step runs in the workspace, which may hold the pull request's .npmrc, scripts or node_modules.
# No script holds an expression, since the runner would paste its value in as code.
runs:
  using: composite
  steps:
    - name: Install allocfix
      id: install
      shell: bash
      working-directory: ${{ runner.temp }}
      run: |
        folder=$(mktemp -d "$RUNNER_TEMP/allocfix.XXXXXX")
        cp -R "$GITHUB_ACTION_PATH"/{package.json,package-lock.json,scripts,src} "$folder"
        cd "$folder"
        if ! command -v npm >/dev/null ||
          ! node -e 'const [a, b] = process.versions.node.split(".").map(Number); process.exit(a > 22 || b >= { 20: 19, 22: 12 }[a] ? 0 : 1)'; then
          echo '::error title=allocfix::The runner needs npm, and Node.js 20.19, 22.12 or later. Add actions/setup-node before this step.'
          exit 2
        fi
        # The lock file decides every version. Of the development tools, the build needs only esbuild.
        node -e '
          const { devDependencies: { esbuild }, ...rest } = require("./package.json");
          fs.writeFileSync("package.json", JSON.stringify({ ...rest, devDependencies: { esbuild } }));
        '
        npm ci --include=dev --include=optional --ignore-scripts --no-audit --no-fund
        # The parser is compiled only where its packages bring no binary that loads.
        node -e 'require("tree-sitter"); require("tree-sitter-c")' 2>/dev/null || npm rebuild tree-sitter tree-sitter-c
        node scripts/build.js
        echo "folder=$folder" >>"$GITHUB_OUTPUT"

    - name: Run allocfix
      id: run
      shell: bash
      working-directory: ${{ runner.temp }}
      run: node "$ALLOCFIX_FOLDER/dist/action.js"
      env:
        ALLOCFIX_FOLDER: ${{ steps.install.outputs.folder }}
        ALLOCFIX_COMMANDS: ${{ inputs.commands }}
        GITHUB_TOKEN: ${{ inputs.token }}
