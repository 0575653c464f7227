// What tells a sentence about terms from one about the code. All of these are tested on the words of phrases.

function anyOf(...patterns: string[]): RegExp {
  return new RegExp(` (?:${patterns.join('|')})(?![^ ])`);
}

const WORK = '(?:file|software|code|source|program|driver|module|library|work|material|header|document)s?';
const PIECE =
  '(?:function|routine|table|macro|helper|algorithm|implementation|section|snippet|block|part|portion|code)s?';

const ACT =
  '(?:used?|run|cop(?:y|ied)|modif(?:y|ied)|distribut\\w+|link(?:ed|ing)|ship\\w*|shared|appl(?:y|ies)|cover(?:s|ed))';
const LIMIT = '(?:may|must|shall|only|solely|exclusively|not|never|except|excluding|unless|until|restricted)';

/** Words that code has little other use for. They count in any comment of a file. */
const LEGAL = [
  '(?:re|un|sub)?licens\\w*|[al]?gpl|copyleft|eula|nda|warrant(?:y|ies)|royalt\\w+|copyrighted',
  'public domain|free software(?! foundation)|trade secrets?|noncommercial|non commercial|non disclosure|all rights reserved',
  'do not (?:re)?distribute|unauthori[sz]ed (?:copying|use)|(?:exclusive|intellectual|sole) property|patented',
  'permission (?:is (?:hereby )?granted|to (?:use|copy))|redistribution and|written (?:consent|permission)',
  `(?:proprietary and|company|strictly) confidential|confidential and proprietary|this ${WORK} is (?:proprietary|confidential)`,
  '(?:under|same) (?:the )?(?:gnu|mit|bsd|isc|mpl|apache|zlib|terms)',
];

/** The subjects of a notice: rights, what may be done, and who allows it. They count at the top of a file. */
const RIGHTS = [
  'bsd(?! socket)|mit|isc|mpl|cddl|apache|cc (?:by|0)|wtfpl|creative commons|eupl|epl|artistic|boost \\d\\S*|(?:free|share|beer|\\w*card|donation|charity)ware|(?:is|as|not) open source',
  'terms(?<! in terms)|rights|permissions? (?:is|of|to|from)|(?:with|without|by) permission|hereby|herein|consent',
  'agreements?|contracts?|(?:il)?legal\\w*|laws?|(?:un)?lawful\\w*|liab(?:le|ility)|disclaim\\w*|patent\\w*|infring\\w*',
  'proprietary|confidential\\w*|embargo\\w*|retains? (?:title|ownership)|unpublished|property of|intellectual|disclos\\w+|commercial\\w*|profit|fees?|of charge',
  'prohibit\\w*|forbid\\w*|unauthori[sz]ed|redistribut(?:e|ed|ion|able|ing)|reproduc(?:tion|ed)|re(?:sale|sell)|sell|sold|sale|freely',
  '(?:see|file|in) (?:\\w+ )?copying|copying (?:is|or|and|of|file|for|without|permitted)',
  'for copyright|copyright (?:and|info\\w*|details|status)|distribution (?:info\\w*|is|or|outside|policy)',
  'conditions of|(?:this|following|copyright|above) notices?|(?:provided|supplied|offered|distributed) as is|own risk|export control\\w*|(?:special|linking) exception|syscall note',
  '(?:later|newer|future|subsequent) versions?|your option|(?:written|prior|express) (?:approval|authori[sz]ation)',
  '(?:internal|personal|private|evaluation|academic|research|educational|military) (?:use|purposes?|only)|evaluation only',
  '(?:do not|don t|not for|not to be|never|no|free to|free for) (?:\\w+ )?(?:copy|copied|distribut\\w+|share|publish\\w*|public|release)',
  `(?:this|these) ${WORK} (?:(?:may|must|shall|can ?not|can only)(?: \\w+){0,2} (?:${ACT}|leave)|(?:is|are) (?:not|only|restricted|limited) (?:for|to|free))`,
  `(?:belongs? to|owned by)(?: \\w+){1,3} (?:inc|corp|ltd|gmbh)|${WORK} (?:belongs? to|(?:is|are) owned)|(?:customers|employees|partners) only|for use (?:only|solely|by)`,
  `(?:use|copy|modify|distribute|ship|share|distribution|copies)(?: of)? (?:this|these) ${WORK}`,
  '(?:released|distributed|published|available|provided|offered|covered|governed|used) under|whatever you (?:want|like)',
  'lizenz\\w*|vertraulich\\w*|urheber\\w*|confidenti\\w+|\\S*(?:许可|授权|保密|机密|機密|禁止|不得|ライセンス)\\S*',
];

/** After a notice, even everyday words of allowing and limiting may qualify it. */
const QUALIFYING = [
  `(?:it|${WORK}) (?:\\w+ )?${LIMIT}(?: \\w+){0,2} ${ACT}`,
  `${ACT}(?: \\w+){0,2} (?:solely|exclusively|restricted)|(?:is|are) (?:not )?(?:allowed|permitted|excluded|exempt)`,
  'you (?:may|must|shall|agree|owe|are (?:not|required|free))|alternatively|(?:an|one|this) exception|the above|onwards?|exception (?:is )?granted|(?:successor|other) versions?|zlib$',
];

export const RESERVATION = / all rights? reserved/g;
/** On a file's own text, not on words. Names and the strings that a module declares do not count. */
export const LEGAL_TEXT = new RegExp(
  `(?<![\\w"])(?:${LEGAL.join('|').replaceAll(' ', '[\\s*/#-]{1,40}').replaceAll('licens', 'licen[cs]')})(?![\\w"[]|: *b?")`,
  'i',
);
/** Stamps and names of licences. Code uses these words too, so only their capitals tell. */
export const MARKING =
  /(?<![\w"])(?:[Cc]onfidential|CONFIDENTIAL|Proprietary(?! [a-z])|PROPRIETARY|Property of [A-Z]\w*|(?:Do not copy|DO NOT COPY)(?! [a-z])|MIT|BSD-\d|Apache-2)(?![\w/"])/;
export const ABOUT_TERMS = anyOf(...LEGAL, ...RIGHTS);
export const QUALIFIES = anyOf(...QUALIFYING);

/** Any everyday word with which one could allow or limit something, or a word of another language. */
export const MAY_QUALIFY = anyOf(
  `${LIMIT}|cannot|should|no|nor|if|whether|without|(?<=^ )(?:${ACT}|usage|or|but|however|additionally|in addition|provided)`,
  'you|your|we|our|ours|us|any(?:one|body)?|everyone|nobody|customers?|owners?|part(?:y|ies)|company|outside',
  'allow(?:ed)?|permit\\w*|requires?d?|keep|stays?|ask|shar(?:e|ing)|free|under|conditions?|(?:covered|governed|protected) by',
  'subject to|classified|privileged|dedicated (?:to|by)',
  'secret|closed|in house|(?:corp|inc|ltd) internal|as well|too|rechte|droits|derechos|\\S*[^\\0-\\u024f]\\S*',
);

/** What a description speaks of, even where the code does not have the word. */
export const ABOUT_CODE = anyOf(
  '(?:driver|device|chip|controller|register|interface|helper|function|routine|definition|datasheet|specification|test)s?',
  'support(?:s|ed)?|implement\\w+|todo|fixme|url|email|generated|usage',
);

/** Speaks of a piece of the file, so terms that follow may be the piece's. */
export const ABOUT_A_PIECE = anyOf(
  `(?:next|following)(?: \\w+){0,2} ${PIECE}|${PIECE}(?: \\w+)? (?:below|that follows?)|this (?:function|routine|table|macro|helper|snippet)`,
  `(?:parts?|portions?|some|rest) of (?:this|the) ${WORK}`,
  '(?:function|routine|table|macro|helper)s?(?: \\w+){0,3} (?:taken|copied|borrowed|derived|adapted|comes?|is|are) from',
);

/** A grant that follows, and does not say "this file", may be that thing's. */
export const ABOUT_ANOTHER_THING = anyOf(
  'uses|needs|requires|loads|links|includes|wraps|wrapper|firmware|blob|upstream|library',
);

export const ABOUT_ORIGIN = anyOf(
  'based (?:up)?on|(?:derived|taken|copied|adapted|borrowed|ported|lifted|imported|stolen|comes?|came) from|(?<=^ )imported|inspired by|original(?:ly)?',
);

/** Names a holder or an author, and sets no limit. */
export const CREDIT = new RegExp(
  `^(?!.* (?:${LIMIT}|allows?|whose|version)(?!\\S))(?:${[
    '(?: portions| parts| spdx)? (?:copyright|filecopyrighttext|c|authors?|maintainers?|contact information|(?!covered|governed|protected|dedicated)\\w+ by|(?:19|20)\\d\\d)(?!\\S)',
    '(?! (?:to|for|from|in|on|if|as|with|when|since|before|after|or|but|see) )(?: \\S+){0,5} (?:email|url|inc|ltd|corp|corporation|gmbh|usa|(?:19|20)\\d\\d)$',
  ].join('|')})`,
);

/** The sentence goes on in the next line. */
export const UNFINISHED =
  / (?:is|are|was|were|be|been|not|never|and|or|but|which|that|if|when|as|of|for|to|with|the|formerly|previously|longer)$/;
