//! The regular expressions of other languages, respelled for the `regex` crate.

use std::iter::Peekable;
use std::str::Chars;

use regex::{Regex, RegexBuilder};

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{Limits, exceeded};

/// Compiles a pattern in the `regex` crate's own syntax.
pub(crate) fn compile(pattern: &str, limits: &Limits) -> Result<Regex> {
    RegexBuilder::new(pattern).size_limit(limits.regex_bytes).build().map_err(|error| match error {
        regex::Error::CompiledTooBig(limit) => {
            exceeded("the regular expression is too large", "regex_bytes", limit).with_help(r"counted repeats of `\w` or `\p{L}` grow fast, since these span Unicode; `[A-Za-z0-9_]` is small")
        }
        // The crate's own message draws the pattern, and ends with the cause.
        _ => invalid(error.to_string().rsplit("error: ").next().unwrap_or_default()),
    })
}

fn invalid(cause: &str) -> Error {
    Error::new(ErrorKind::Query, format!("invalid regular expression: {cause}"))
}

/// Compiles an I-Regexp (RFC 9485), to `None` if it is not one. `whole` anchors it.
pub(crate) fn compile_interoperable(pattern: &str, whole: bool, limits: &Limits) -> Result<Option<Regex>> {
    let Some(pattern) = from_interoperable(pattern) else { return Ok(None) };
    match compile(&if whole { format!(r"\A(?:{pattern})\z") } else { pattern }, limits) {
        Err(error) if error.kind() == ErrorKind::Limit => Err(error),
        compiled => Ok(compiled.ok()),
    }
}

fn push_literal(out: &mut String, character: char) {
    out.push_str(&regex::escape(character.encode_utf8(&mut [0; 4])));
}

/// The length of the `2}`, `2,}` or `2,3}` that `rest` starts with.
fn repetition_length(rest: impl Iterator<Item = char> + Clone) -> Option<usize> {
    let counts: String = rest.clone().take_while(|next| next.is_ascii_digit() || *next == ',').collect();
    let well_formed = !counts.is_empty() && !counts.starts_with(',') && counts.matches(',').count() < 2;
    (well_formed && rest.clone().nth(counts.len()) == Some('}')).then_some(counts.len() + 1)
}

fn from_interoperable(pattern: &str) -> Option<String> {
    let mut rest = pattern.chars().peekable();
    let mut out = String::new();
    let mut depth = 0_usize;
    let mut after_atom = false;
    while let Some(character) = rest.next() {
        match character {
            '*' | '+' | '?' | '{' if !after_atom => return None,
            '{' => {
                let length = repetition_length(rest.clone())?;
                out.extend(std::iter::once('{').chain(rest.by_ref().take(length)));
            }
            '(' => (depth, out) = (depth + 1, out + "(?:"),
            ')' => (depth, out) = (depth.checked_sub(1)?, out + ")"),
            // The RFC's grammar has `^` and `$` as literals, but its own mapping to other engines leaves
            // them as anchors, and the compliance suite expects that.
            '*' | '+' | '?' | '|' | '^' | '$' => out.push(character),
            '.' => out.push_str(r"[^\n\r]"),
            '[' => interoperable_class(&mut rest, &mut out)?,
            '\\' => drop(interoperable_escape(&mut rest, &mut out)?),
            ']' | '}' => return None,
            _ => push_literal(&mut out, character),
        }
        after_atom = !matches!(character, '*' | '+' | '?' | '{' | '(' | '|');
    }
    (depth == 0).then_some(out)
}

/// Copies the escape after a backslash, and says whether it is a single character.
fn interoperable_escape(rest: &mut Peekable<Chars<'_>>, out: &mut String) -> Option<bool> {
    const CATEGORIES: [(char, &str); 7] = [
        ('L', "lmotu"),
        ('M', "cen"),
        ('N', "dlo"),
        ('P', "cdefios"),
        ('Z', "lps"),
        ('S', "ckmo"),
        ('C', "cfno"),
    ];
    let letter = rest.next()?;
    out.extend(['\\', letter]);
    if !matches!(letter, 'p' | 'P') {
        return r"()*+-.?[\]^nrt{|}".contains(letter).then_some(true);
    }
    rest.next_if_eq(&'{')?;
    let major = rest.next()?;
    let (_, minors) = CATEGORIES.iter().find(|(category, _)| *category == major)?;
    let minor = rest.next_if(|&minor| minors.contains(minor));
    out.extend([Some('{'), Some(major), minor, Some(rest.next_if_eq(&'}')?)].into_iter().flatten());
    Some(false)
}

fn interoperable_class(rest: &mut Peekable<Chars<'_>>, out: &mut String) -> Option<()> {
    out.push('[');
    out.extend(rest.next_if_eq(&'^'));
    let mut is_first = true;
    let mut may_start_range = false;
    loop {
        let mut character = rest.next()?;
        let ends_range = character == '-' && may_start_range && rest.peek() != Some(&']');
        if ends_range {
            out.push('-');
            character = rest.next().filter(|last| !matches!(last, '-' | ']'))?;
        }
        let is_single = match character {
            ']' => return (!is_first).then(|| out.push(']')),
            '[' => return None,
            '-' if !is_first && rest.peek() != Some(&']') => return None,
            '\\' => interoperable_escape(rest, out)?,
            _ => {
                push_literal(out, character);
                character != '-'
            }
        };
        (is_first, may_start_range) = (false, is_single && !ends_range);
    }
}

/// A language whose regular expressions descend from Perl's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flavor {
    JavaScript { dot_all: bool },
    Go,
}

/// Respells a pattern. In both languages `\d`, `\w` and `\b` are ASCII, a class does not nest, and a
/// brace that starts no repetition is a literal.
pub(crate) fn translate(pattern: &str, flavor: Flavor) -> Result<String> {
    let mut translator = Translator { rest: pattern.chars(), out: String::new(), flavor };
    while let Some(character) = translator.rest.next() {
        match character {
            '\\' => drop(translator.escape(false)?),
            '[' => translator.class()?,
            '{' if repetition_length(translator.rest.clone()).is_none() => translator.out.push_str(r"\{"),
            '.' if flavor == (Flavor::JavaScript { dot_all: false }) => {
                translator.out.push_str(r"[^\n\r\u2028\u2029]");
            }
            _ => translator.out.push(character),
        }
    }
    Ok(translator.out)
}

struct Translator<'p> {
    rest: Chars<'p>,
    out: String,
    flavor: Flavor,
}

impl<'p> Translator<'p> {
    fn take(&mut self, prefix: &str) -> bool {
        self.rest.as_str().strip_prefix(prefix).map(|rest| self.rest = rest.chars()).is_some()
    }

    fn take_until(&mut self, end: &str) -> Option<&'p str> {
        let (taken, rest) = self.rest.as_str().split_once(end)?;
        self.rest = rest.chars();
        Some(taken)
    }

    fn take_hex(&mut self, length: usize) -> Option<u32> {
        let (digits, rest) = self.rest.as_str().split_at_checked(length)?;
        u32::from_str_radix(digits, 16).ok().inspect(|_| self.rest = rest.chars())
    }

    fn class(&mut self) -> Result<()> {
        let negated = self.take("^");
        if self.flavor != Flavor::Go && self.take("]") {
            self.out.push_str(if negated { r"[\s\S]" } else { r"[^\s\S]" });
            return Ok(());
        }
        self.out.push_str(if negated { "[^" } else { "[" });
        let start = self.out.len();
        let mut may_start_range = false;
        let mut in_range = false;
        loop {
            let character = self.rest.next().ok_or_else(|| invalid("a `[` is never closed"))?;
            let rest = self.rest.as_str();
            let before_class =
                rest.starts_with('\\') && rest[1..].starts_with(['d', 'D', 'w', 'W', 's', 'S']);
            let is_single = match character {
                ']' if self.out.len() > start => break,
                '-' if may_start_range && !rest.starts_with(']') && !before_class => {
                    self.out.push('-');
                    (may_start_range, in_range) = (false, true);
                    continue;
                }
                '[' if self.flavor == Flavor::Go && rest.starts_with(':') && rest.contains(":]") => {
                    let name = self.take_until(":]").unwrap_or_default();
                    self.out.extend(["[", name, ":]"]);
                    false
                }
                '\\' => self.escape(true)?,
                _ => {
                    push_literal(&mut self.out, character);
                    true
                }
            };
            (may_start_range, in_range) = (is_single && !in_range, false);
        }
        self.out.push(']');
        Ok(())
    }

    /// Translates the escape after a backslash, and says whether it is a single character.
    fn escape(&mut self, in_class: bool) -> Result<bool> {
        let letter = self.rest.next().ok_or_else(|| invalid("it ends with a backslash"))?;
        let go = self.flavor == Flavor::Go;
        let class = match letter {
            'd' => "[0-9]",
            'D' => "[^0-9]",
            'w' => "[0-9A-Za-z_]",
            'W' => "[^0-9A-Za-z_]",
            's' if go => r"[\t\n\f\r ]",
            'S' if go => r"[^\t\n\f\r ]",
            's' => r"[\s\uFEFF]",
            'S' => r"[^\s\uFEFF]",
            'b' if !in_class => r"(?-u:\b)",
            'B' if !in_class => r"(?-u:\B)",
            'A' if go => r"\A",
            'z' if go => r"\z",
            'Q' if go => {
                let text = self
                    .take_until(r"\E")
                    .unwrap_or_else(|| std::mem::replace(&mut self.rest, "".chars()).as_str());
                &regex::escape(text)
            }
            'p' | 'P' if self.take("{") => {
                let name = self.take_until("}").ok_or_else(|| invalid("a `{` is never closed"))?;
                let (name, negated) = name.strip_prefix('^').map_or((name, false), |name| (name, true));
                &format!(r"\{}{{{name}}}", if negated == (letter == 'p') { 'P' } else { 'p' })
            }
            'p' | 'P' if go => &format!(r"\{letter}{}", self.rest.next().unwrap_or('?')),
            _ => {
                let character = self.escaped_character(letter)?;
                self.out += &format!(r"\x{{{character:x}}}");
                return Ok(true);
            }
        };
        self.out.push_str(class);
        Ok(false)
    }

    fn escaped_character(&mut self, letter: char) -> Result<u32> {
        let go = self.flavor == Flavor::Go;
        let before_octal = self.rest.as_str().starts_with(|next: char| next.is_digit(8));
        let code = match letter {
            't' => Some(9),
            'n' => Some(10),
            'v' => Some(11),
            'f' => Some(12),
            'r' => Some(13),
            'a' if go => Some(7),
            'b' if !go => Some(8),
            'c' if !go => self.rest.next().map(|control| u32::from(control) % 32),
            '0'..='7' if letter == '0' || (go && before_octal) => {
                let digits = std::iter::once(letter)
                    .chain(self.rest.clone().take(2))
                    .map_while(|next| next.to_digit(8));
                let (code, length) =
                    digits.fold((0, 0), |(code, length), digit| (code * 8 + digit, length + 1));
                self.rest = self.rest.as_str()[length - 1..].chars();
                Some(code)
            }
            '1'..='9' | 'k' => return Err(invalid("backreferences are not supported")),
            'x' | 'u' if (letter == 'x') == go && self.take("{") => {
                self.take_until("}").and_then(|digits| u32::from_str_radix(digits, 16).ok())
            }
            'x' => self.take_hex(2),
            'u' if !go => match self.take_hex(4) {
                Some(high @ 0xd800..0xdc00) if self.take(r"\u") => {
                    self.take_hex(4).map(|low| 0x10000 + ((high & 0x3ff) << 10) + (low & 0x3ff))
                }
                unit => unit,
            },
            _ => (!go || letter.is_ascii_punctuation()).then_some(letter.into()),
        };
        code.ok_or_else(|| invalid(&format!("the escape `\\{letter}` is not known or not complete")))
    }
}
