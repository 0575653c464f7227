id: allocator-arithmetic
language: c
rule:
  kind: call_expression
  all:
    - has: { field: function, regex: '^(devm_)?(kv?|v)(m|z|re)alloc(_node)?$' }
    - has: { field: arguments, has: { kind: binary_expression, has: { field: operator, regex: '^[*+]$' } } }
---
id: banned-call
language: c
rule:
  kind: call_expression
  has: { field: function, regex: '^(str[nl]?cpy|simple_strtou?ll?|BUG|BUG_ON)$' }
---
id: fake-flexible-array
language: c
rule:
  kind: array_declarator
  inside: { kind: field_declaration }
  has: { field: size, regex: '^[01]$' }
