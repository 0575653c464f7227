/** String copies into arrays and through pointers. */

import { block, Draft, underOption, type Family } from '../program.js';
import { call, hideOneOf, place, redirect } from '../surroundings.js';

interface Destination {
  readonly text: string;
  /** How the code would write its size. */
  readonly size: string;
  /** What clears it, and whatever it is a part of. */
  readonly clear: string;
}

export const copies: Family = (choose) => {
  const name = choose.any('call', ['strcpy', 'strncpy', 'strlcpy']);
  const draft = new Draft(choose, 'texts', { to: name === 'strlcpy' ? '6.6' : '7.0' });
  return copy(draft, name);
};

/** Conversions that were made by hand. */
export const converted: Family = (choose) => copy(new Draft(choose, 'texts', { from: '4.19' }), 'strscpy');

function copy(draft: Draft, name: string): Draft {
  const { choose, body } = draft;
  const to = destination(draft);
  const from = source(draft, name);
  const bound = name === 'strcpy' ? undefined : boundOf(draft, to, from, name);
  hideOneOf(
    draft,
    name === 'strncpy'
      ? ['strscpy_pad', 'strscpy', 'strtomem_pad', 'memcpy_and_pad']
      : name === 'strscpy'
        ? ['min']
        : ['strscpy'],
  );
  if (name !== 'strscpy') {
    redirect(
      draft,
      name,
      name === 'strlcpy' ? 'size_t' : 'char *',
      `char *to, const char *from${bound ? ', size_t size' : ''}`,
      "*to = '!';\nreturn 0;",
    );
  }
  if (name === 'strncpy') body.push(...preparation(draft, to));
  body.push(
    ...result(draft, call(draft, name, [to.text, from, ...(bound ? [bound] : [])]), name, bound ?? to.size),
  );
  if (name === 'strncpy') body.push(...termination(draft, to, bound!));
  const shown = to.text.replace('++', '');
  body.push(
    choose.any('read as', {
      text: `show_text(${shown});`,
      bytes: `wire_send(${shown}, 8);`,
      comparison: `note(!memcmp(${shown}, "abcdefgh", 8));`,
    }),
    'return 0;',
  );
  return draft;
}

function destination(draft: Draft): Destination {
  const { choose } = draft;
  const length = () =>
    choose.vary('length', {
      literal: () => '8',
      constant: () => draft.define('#define $LEN 8', '$LEN'),
      'by an option': () => draft.define(underOption('#define $LEN 16', '#define $LEN 8'), '$LEN'),
    })();
  const mark = () =>
    choose.vary('mark', {
      none: () => '',
      nonstring: () => ' __nonstring',
      'nonstring by a macro': () => draft.define('#define $RAW __nonstring', ' $RAW'),
    })();
  const array = () => `${choose.vary('character', ['char', 'u8'], 0.5)} name[${length()}]${mark()};`;
  const field = 'declare_field(box_->name, sizeof(box_->name));';
  const inBox = (
    members: string,
    declared = field,
    extra = 0,
    text = 'box->name',
    size = `sizeof(${text})`,
  ): Destination => {
    draft.define(`struct $box {\n\tint id;\n\t${members}\n};`);
    draft.setUp.add(`struct $box *box_ = object(sizeof(*box_) + ${extra});\n${declared}`);
    draft.inspect.add(`wire_send(box_, sizeof(*box_) + ${extra});`);
    draft.parameter('struct $box *box', 'box_');
    return { text, size, clear: 'memset(box, 0, sizeof(*box));' };
  };
  const middle = (text?: string, size?: string) =>
    inBox(`${array()}\n\tchar after[8];`, field, 0, text, size);
  const plain = (text: string, size: string): Destination => ({
    text,
    size,
    clear: `memset(${text}, 0, ${size});`,
  });
  const passed = (declaration: string) => {
    draft.setUp.add('char *out_ = object(24);');
    draft.inspect.add('wire_send(out_, 24);');
    return plain(draft.parameter(declaration, 'out_', 'out'), '8');
  };
  const pointing = 'box_->name = object(24);';
  return choose.vary(
    'destination',
    {
      member: () => middle(),
      local: () => plain(draft.local(array(), 'name'), 'sizeof(name)'),
      'local with a start': () =>
        plain(
          draft.local(`char name[8] = ${choose.any('start', ['""', '{ 0 }', '"0123456"'])};`, 'name'),
          'sizeof(name)',
        ),
      'first element': () => middle('&box->name[0]', 'sizeof(box->name)'),
      'first element in parentheses': () => middle('&(box->name[0])', 'sizeof(box->name)'),
      'whole array': () => middle('(char *)&box->name', 'sizeof(box->name)'),
      'one of two': () => middle('(box->id ? box->name : box->after)', 'sizeof(box->name)'),
      'alias that moved': () => (
        draft.body.push('to += 2;'),
        middle(draft.local('char *to = box->name;', 'to'), '6')
      ),
      'static that keeps its text': () => (
        draft.body.push("memset(kept, 'x', 8);"),
        draft.setUp.add('declare_field($kept, 8);'),
        plain(draft.helper('static char $kept[8];', '$kept'), 'sizeof($kept)')
      ),
      'later element': () => middle('&box->name[2]', 'sizeof(box->name)'),
      offset: () => middle('box->name + 2', 'sizeof(box->name)'),
      cast: () => middle('(char *)box->name', 'sizeof(box->name)'),
      alias: () => middle(draft.local('char *to = box->name;', 'to'), 'sizeof(box->name)'),
      macro: () => middle(draft.define('#define $NAME_OF(b) ((b)->name + 1)', '$NAME_OF(box)'), '7'),
      'member renamed by a macro': () => (
        middle(),
        draft.define('#define $title name + 1'),
        plain('box->$title', '7')
      ),
      pointer: () => passed('char *out'),
      'array parameter': () => passed('char out[8]'),
      'parameter of an array type': () => passed(draft.define('typedef char $name_t[8];', '$name_t out')),
      'parameter that hides an array': () => (draft.helper('char $out[8];'), passed('char *out')),
      'local that hides an array': () => (
        draft.helper('char $to[8];'),
        passed('char *out'),
        plain(draft.local('char *to = out;', 'to'), '8')
      ),
      'pointer of a macro that hides an array': () => (
        draft.helper('char $to[8];'),
        passed('char *out'),
        plain(draft.local(draft.define('#define $CURSOR(name) char *name = out', '$CURSOR(to);'), 'to'), '8')
      ),
      'pointer member': () => (
        draft.inspect.add('box_->name = NULL;'),
        inBox('char *name;\n\tint after;', pointing, 0, 'box->name', '8')
      ),
      'pointer under an option': () => (
        draft.inspect.add(underOption('box_->name = NULL;')),
        inBox(
          `\n${underOption('\tchar *name;', `\t${array()}`)}\n\tint after;`,
          underOption(pointing, field),
          0,
          'box->name',
          '8',
        )
      ),
      last: () => inBox(array(), ''),
      'last, allocated longer': () => (
        draft.helper(
          'struct $box *$box_new(size_t more)\n{\n\treturn kzalloc(sizeof(struct $box) + (u8)more, GFP_KERNEL);\n}',
        ),
        inBox(array(), '', 40)
      ),
      'last without an option': () => inBox(`${array()}\n${underOption('\tint hits;')}`, underOption(field)),
      'last, in a union': () => inBox(`union {\n\t\t${array()}\n\t\tint word;\n\t};`, ''),
      flexible: () => inBox('char name[];', '', 40, 'box->name', '8'),
      row: () =>
        inBox(
          'char name[2][8];\n\tint after;',
          'declare_field(box_->name[0], 8); declare_field(box_->name[1], 8);',
          0,
          'box->name[1]',
        ),
      'row with a side effect': () => (
        draft.inspect.add('note(box_->id);'),
        inBox(
          'char name[2][8];\n\tint after;',
          'box_->id = 0; declare_field(box_->name[0], 8); declare_field(box_->name[1], 8);',
          0,
          'box->name[box->id++]',
          'sizeof(box->name[0])',
        )
      ),
    },
    2,
  )();
}

function source(draft: Draft, name: string): string {
  const text = () => draft.parameter('const char *text', 'in->text', 'text');
  const field = (size: number, mark = '') => {
    draft.define(`struct $wire {\n\tchar raw[${size}]${mark};\n\tchar rest[4];\n};`);
    draft.setUp.add(`struct $wire *wire_ = object(sizeof(*wire_));
declare_field(wire_->raw, ${size});
memmove(wire_->raw, in->text, min_t(size_t, strnlen(in->text, 99) + 1, ${size}));`);
    return draft.parameter('struct $wire *wire', 'wire_', 'wire->raw');
  };
  const written = (...statements: string[]) => (
    draft.body.push(...statements),
    draft.local('char made[7];', 'made')
  );
  const printed = () => `snprintf(made, sizeof(made), "%s", ${text()});`;
  return draft.choose.vary(
    'source',
    {
      parameter: text,
      'short literal': () => '"abc"',
      'literal that just fits': () => '"abcdefg"',
      'literal that fills': () => '"abcdefgh"',
      'long literal': () => '"abcdefghij"',
      'joined literals': () => '"abcd" "efgh"',
      'literal with escapes': () => '"a\\x62\\143defg\\n"',
      'literal with a NUL': () => '"ab\\0cd"',
      'literal of wide characters': () => '"ééééé"',
      'literal by an option': () =>
        draft.define(underOption('#define $LABEL "abcdefghij"', '#define $LABEL "abc"'), '$LABEL'),
      'one of two literals': () => `${text()}[0] ? "abc" : "abcdefghij"`,
      'name of a device': () => draft.parameter('struct device *dev', '(void *)in->text', 'dev_name(dev)'),
      'side effect': () => (
        draft.inspect.add('note(1);'),
        draft.helper(
          'static const char *$next_text(const char *text)\n{\n\tnote(4);\n\treturn text;\n}',
          `$next_text(${text()})`,
        )
      ),
      'short field': () => field(7),
      'long field': () => field(16),
      'nonstring field': () => field(name === 'strncpy' ? 7 : 40, ' __nonstring'),
      'full constant': () =>
        draft.helper(
          'static const char $magic[7] = "abcdefg";',
          (draft.setUp.add('declare_field($magic, 7);'), '$magic'),
        ),
      'just printed': () => written(printed()),
      'printed, then filled': () => written(printed(), "memset(made, 'x', sizeof(made));"),
      'printed under an option': () => written("memset(made, 'x', sizeof(made));", underOption(printed())),
      'printed into no room': () =>
        written(
          "memset(made, 'x', sizeof(made));",
          `snprintf(made, ${draft.parameter('size_t room', 'in->a', 'room')} & 1, "%s", ${text()});`,
        ),
      'printed at length': () => (
        draft.body.push(`snprintf(longer, sizeof(longer), "%s", ${text()});`),
        draft.local('char longer[24];', 'longer')
      ),
      'literal in a pointer that moves': () => (
        draft.body.push(`if (*${text()})\n\tlabel = text;`),
        draft.local('const char *label = "abc";', 'label')
      ),
      'printed in one branch': () =>
        written("memset(made, 'x', sizeof(made));", `if (*${text()})\n\t${printed()}`),
      'printed, then filled by an alias': () =>
        written(draft.local('char *end;', 'end = made + 6;'), printed(), "*end = 'x';"),
    },
    2.5,
  )();
}

function boundOf(draft: Draft, { size }: Destination, from: string, name: string): string {
  return draft.choose.vary(
    'bound',
    {
      size: () => size,
      'size less one': () => `${size} - 1`,
      eight: () => '8',
      seven: () => '7',
      slice: () => '3',
      zero: () => '0',
      'too large': () => '12',
      'too large, as a constant': () => draft.define('#define $ROOM (8 + 4)', '$ROOM'),
      'too large, as an enumerator': () => draft.define('enum { $SMALL = 11, $ROOM };', '$ROOM'),
      'too large under an option': () =>
        draft.define(underOption('#define $ROOM 12', '#define $ROOM 8'), '$ROOM'),
      'size of something larger': () =>
        draft.define('struct $large {\n\tchar bytes[12];\n};', 'sizeof(struct $large)'),
      'loose constant': () => draft.define('#define $ROOM 1 << 2', '$ROOM'),
      'loose constant less one': () => draft.define('#define $ROOM 1 << 3', '$ROOM - 1'),
      // With no room, the terminator that follows `strncpy()` would itself land before the destination.
      variable: () =>
        draft.parameter(
          `${draft.choose.any('type of room', ['size_t', 'int'])} room`,
          `in->a + ${Number(name === 'strncpy')}`,
          'room',
        ),
      'variable less one': () =>
        draft.parameter('size_t room', `in->a + ${Number(name !== 'strncpy')}`, 'room - 1'),
      'length of the source': () => `strlen(${from})`,
      'length of the source and one': () => `strlen(${from}) + 1`,
    },
    name === 'strlcpy' ? 1.5 : name === 'strscpy' ? 5 : 3,
  )();
}

function preparation(draft: Draft, { text, size, clear }: Destination): string[] {
  const { choose } = draft;
  const flag = () => draft.parameter('int flag', 'in->b & 1', 'flag');
  const cleared = choose.vary(
    'cleared',
    {
      not: () => [],
      wholly: () => [clear],
      'by itself': () => [`memset(${text}, 0, ${size});`],
      'in a loop that may not run': () => [`while (toss())\n\t${clear}`],
      'after a test': () => [`(void)(${flag()} && ${clear.slice(0, -1)});`],
      partly: () => [`memset(${text}, 0, 4);`],
      'with blanks': () => [`memset(${text}, ' ', ${size});`],
      'in one branch': () => [`if (${flag()})\n\t${clear}`],
      'under an option': () => [underOption(clear)],
      'unless skipped': () => [`if (${flag()})\n\tgoto copy;`, clear, 'copy:'],
    },
    3,
  )();
  if (cleared.length === 0) return [];
  const fill = (pointer: string) => `memset(${pointer}, 'x', 8);`;
  const alias = () => draft.local('char *alias;', `alias = ${text};`);
  return choose.vary(
    'then written',
    {
      not: () => cleared,
      directly: () => [...cleared, fill(text)],
      'under an option': () => [...cleared, underOption(fill(text))],
      'by an earlier copy': () => [...cleared, `strcpy(${text}, "12345");`],
      'at its end': () => [...cleared, `(${text})[7] = 'x';`],
      'by an earlier alias': () => [alias(), ...cleared, fill('alias')],
      'by a later alias': () => [...cleared, alias(), "alias[6] = 'x';"],
      'by a parameter': () => [
        ...cleared,
        fill(
          draft.parameter(
            'char *same',
            text.includes('box->name') ? '(char *)box_->name' : 'object(8)',
            'same',
          ),
        ),
      ],
      'by a macro': () => [
        ...cleared,
        draft.define(`#define $STAMP() ${fill(text).slice(0, -1)}`, '$STAMP();'),
      ],
      'by a call that kept it': () => [
        draft.helper(
          `static char *$kept;\n\nstatic void $stamp(void)\n{\n\t${fill('$kept')}\n}`,
          `$kept = ${text};`,
        ),
        ...cleared,
        '$stamp();',
      ],
    },
    2,
  )();
}

function termination(draft: Draft, { text, size }: Destination, bound: string): string[] {
  const array = /^[\w$>[\]-]+$/.test(text) ? text : `(${text})`;
  const last = `${array}[${size} - 1] = '\\0';`;
  return draft.choose.vary(
    'terminated',
    {
      not: () => [],
      'at the end': () => [last],
      'at the bound': () => [`${array}[${bound}] = 0;`],
      'before the bound': () => [`${array}[${bound} - 1] = 0;`],
      early: () => [`${array}[3] = 0;`],
      'with a newline': () => [last.replace('\\0', '\\n')],
      'in one branch': () => [`if (${draft.parameter('int flag', 'in->b & 1', 'flag')})\n\t${last}`],
      'under an option': () => [underOption(last)],
      'after a look': () => [`wire_send(${text}, 8);`, last],
      'in another array': () => [draft.local('char spare[8];', 'spare[7] = 0;'), 'note(spare[7]);'],
      'with a side effect': () => [draft.local('int end = 7;', `${array}[end++] = 0;`), 'note(end);'],
      'at a label': () => [
        'ended:',
        last,
        `if (toss() == 1) ${block([`${array}[7] = 'x';`, 'goto ended;'])}`,
      ],
      'along with another': () => [draft.local('char stop = 1;', `stop = ${last}`), 'note(stop);'],
      'at a loose constant': () => [draft.define('#define $END 1 << 3', `${array}[$END - 1] = 0;`)],
      'at an index in a local': () => [draft.local(`const int end = 7;`, `${array}[end] = 0;`)],
    },
    4,
  )();
}

function result(draft: Draft, copying: string, name: string, bound: string): string[] {
  const value = (expression: string) =>
    name.endsWith('lcpy') || name === 'strscpy' ? expression : `*${expression}`;
  const kept = () =>
    draft.local(
      `${draft.choose.any('type of the result', ['int', 'size_t', 'unsigned int', 'ssize_t'])} length;`,
      `length = ${value(copying)};`,
    );
  const refuse = (test: string) => `if (${test})\n\treturn -ENAMETOOLONG;`;
  const inMacro = (body: string, use: string) => [
    draft.define(`#define $COPY() ${body.replaceAll('\n', ' \\\n')}`, use),
  ];
  return draft.choose.vary(
    'result',
    {
      unused: () => [place(draft, `${copying};`)],
      discarded: () => [`(void)${copying};`],
      shown: () => [`note(${value(copying)});`],
      returned: () => [`if (toss())\n\treturn ${value(copying)};`],
      'tested for truncation': () => [refuse(`${value(copying)} >= ${bound}`)],
      'tested the other way': () => [refuse(`${bound} <= ${value(copying)}`)],
      'tested one too late': () => [refuse(`${value(copying)} > ${bound}`)],
      'tested for nothing': () => [refuse(`!${value(copying)}`)],
      'kept and tested': () => [kept(), refuse(`length >= ${bound}`)],
      'kept, tested and used': () => [kept(), refuse(`length >= ${bound}`), 'note(length);'],
      'kept and capped': () => [kept(), `if (length >= ${bound})\n\tlength = ${bound} - 1;`, 'note(length);'],
      'added up': () => [draft.local('size_t total = 1;', `total += ${value(copying)};`), 'note(total);'],
      'of a macro': () => inMacro(copying, `note(${value('$COPY()')});`),
      'of a macro with a semicolon': () => [
        ...inMacro(`${copying};`, draft.local('long length;', `length = ${value('$COPY()')};`)),
        'note(length);',
      ],
      'of a statement expression': () => [`note(${value(`({ ${copying}; })`)});`],
      'after a comma': () => [`note(${value(`(note(2), ${copying})`)});`],
      'before a comma': () => [`${copying}, note(2);`],
      'in a choice': () => [`toss() ? ${copying} : 0;`],
      'in the step of a loop': () => [
        draft.local('int turn;', `for (turn = 0; turn < 1; ${copying})\n\tturn++;`),
      ],
      'in a loop that writes': () => [
        draft.local('int turn;', `for (turn = 0; turn < 2; turn++) ${block([`${copying};`, 'note(turn);'])}`),
      ],
    },
    name === 'strlcpy' || name === 'strscpy' ? 2 : 0.7,
  )();
}
