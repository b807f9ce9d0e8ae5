import { RE2JS } from 're2js';

/** Replaces every match in a text. */
export type Pattern = (text: string, replace: (match: string) => string) => string;

/** Compiles RE2 syntax, which matches in linear time. Throws if the pattern is not valid RE2. */
export function compilePattern(source: string): Pattern {
  const pattern = RE2JS.compile(source);
  return (text, replace) => {
    const matcher = pattern.matcher(text);
    let result = '';
    let copied = 0;
    while (matcher.find()) {
      if (matcher.start() === matcher.end()) continue;
      result += text.slice(copied, matcher.start()) + replace(text.slice(matcher.start(), matcher.end()));
      copied = matcher.end();
    }
    return result + text.slice(copied);
  };
}
