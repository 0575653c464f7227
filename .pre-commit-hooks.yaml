# git says which lines are staged, so the hooks take no file names.
- id: allocfix
  name: allocfix
  description: Checks the staged lines of kernel C for deprecated interfaces and SPDX tags.
  language: node
  entry: allocfix check --staged
  pass_filenames: false
- id: allocfix-fix
  name: allocfix fix
  description: Applies the safe fixes to the staged lines.
  language: node
  entry: allocfix fix --staged
  pass_filenames: false
