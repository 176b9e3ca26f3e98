// Enough of each language to colour it. The gateway's compilers have the say on what is right.

import { StreamLanguage, type StringStream } from "@codemirror/language";

export interface Dialect {
  ignoresCase: boolean;
  keywords: string;
  /** Each with what ends it; nothing for the end of the line. */
  comments: [RegExp, string?][];
  name: RegExp;
  /** Directives and labels. */
  special?: RegExp;
  /** What a name is called among the program's tags. */
  tagName?: (name: string) => string;
}

export const dialects: Partial<Record<string, Dialect>> = {
  slogic: {
    ignoresCase: false,
    keywords: `program proginfo resource registers hmifields task state initial logged onEnter onLoop
      onExit subroutine if else continue return changestate bool float uint void true false
      abortState failState`,
    comments: [[/^\/\//], [/^\/\*/, "*/"]],
    name: /^[A-Za-z_][\w.]*/,
    special: /^#\w+/,
  },
  hlbl: {
    ignoresCase: true,
    keywords: `ABORT ABS ACTCASES ACTIVATE AFTER ALREADY AND BIT_PATTERN BLOCK_EXCEPTION CALL CASES
      CONSTANTS DEPENDENT_SEQUENCE DIV DO DOWNTO ELSE ELSEIF ENDEXCEPTION ENDFOR ENDIF ENDMONITOR
      ENDSEQUENCE ENDSUBROUTINE ENDWHILE EXCEPTION_SEQUENCE EXIT EXITLOOP FALSE FOR GOTO IF IN INOUT
      INDEPENDENT_SEQUENCE MOD MONITOR MULT_ARRAY NOT OR ORD REPEAT RETRY ROUND SENDCONF SENDMSG
      SET_ARRAY SET_SBXS SQRT START_TIMER STATEMENTS STOP_TIMER STRING SUBROUTINE SUM_ARRAY THEN TO
      TRUE TRUNC UNTIL USER_LABELS VARIABLES WAIT WHEN WHILE`,
    comments: [
      [/^\{/, "}"],
      [/^\(\*/, "*)"],
      [/^\/\*/, "*/"],
    ],
    name: /^[A-Za-z_]\w*/,
    special: /^(#\s*\w+|<<\s*\w+\s*>>|\$\$\w+\$\$)/,
  },
  spl: {
    ignoresCase: true,
    keywords: `ACTIVATE ALARM AND ATTR BACNET CALL DATA DEACTIVATE DELETE DREF ELSE EQU ERRORABORT
      ERRORWAIT EXPORT GOSUB GOTO IF JOB LOG LOOP MOD MWAIT NOP NOT ON ONERROR OR PRINT PROP REF
      RESTART RETURN SAVE SECTION SHL SHR SPOOL STARTTREND STICK STOP STOPTREND SWAIT TABLE THEN UDL
      UNLOAD WAIT XOR`,
    // Elsewhere a semicolon begins the name of an attribute.
    comments: [[/^;(?=\s|$)/]],
    name: /^;?[A-Za-z_$%][\w$]*/,
    special: /^(#\w+|[A-Za-z]\w*:)/,
    tagName: (name) => (name.length === 1 ? `%${name}` : name.replace(";", "")),
  },
  exemys: {
    ignoresCase: false,
    keywords: `start if else check_timer end aton begin_with contains day end_with finish_with hs
      is_equal lower min month nday neg point read_io read_str scale sec sqrt sqtr strlen substr timer
      upper write_io write_str year`,
    comments: [[/^#/, ";"]],
    name: /^[A-Za-z_]\w*/,
  },
  esl: {
    ignoresCase: true,
    keywords: `ALIAS ALL AS ASYNC BEGIN BIND BOOL CALL CHANGE CLOSE DELAY DIRECT DO_LOOP ELSE ELSIF END
      ENDIF END_LOOP ERROR EXCEPTION_HANDLER EXIT_LOOP FOR GOSUB GOTO IF IMPLEMENTATION IN INSTANCE INT
      LOG LOGEX NOALIAS NONE OFF ON OPENEVENT PRIORITY PROCEDURE PUBLIC RANGE REAL RECORD REDIM RESUME
      RETRY RETURN RPC RPCX SET SYNC TEXT THEN TIME TO UNIT WAIT WITH`,
    comments: [[/^;/]],
    name: /^[A-Za-z_][\w.]*/,
    special: /^([%@]\w+|\w+:(?!=))/,
  },
};

interface State {
  /** What ends the comment that it is in. */
  closer?: string;
}

function restOfComment(line: StringStream, state: State): string {
  if (state.closer && line.skipTo(state.closer)) {
    line.pos += state.closer.length;
    state.closer = undefined;
  } else {
    line.skipToEnd();
  }
  return "comment";
}

export function languageOf(name: string, dialect: Dialect): StreamLanguage<State> {
  const keywords = new Set(dialect.keywords.split(/\s+/));
  return StreamLanguage.define<State>({
    name,
    startState: () => ({}),
    token(line, state) {
      if (state.closer || (name === "spl" && line.sol() && line.peek() === ";"))
        return restOfComment(line, state);
      if (line.eatSpace()) return null;
      for (const [opener, closer] of dialect.comments) {
        if (!line.match(opener)) continue;
        state.closer = closer;
        return restOfComment(line, state);
      }
      if (line.match(/^("[^"]*"?|'[^']*'?)/)) return "string";
      if (dialect.special && line.match(dialect.special)) return "meta";
      if (line.match(/^\d[\w.]*/)) return "number";
      if (!line.match(dialect.name)) {
        line.next();
        return null;
      }
      return keywords.has(dialect.ignoresCase ? line.current().toUpperCase() : line.current())
        ? "keyword"
        : "variableName";
    },
  });
}
