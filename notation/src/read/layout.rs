//! Finds the items of a file by its lines and their indentation. Nothing here needs the grammar.

use super::declarations::{Declaration, declarations};
use super::text::{Span, joined};
use crate::model::{ClaimKind, Place};
use crate::parse::lexer::continues_word;
use crate::{Mistake, Variation, VariationKind};

/// The newest version of the language that this reader knows.
const VERSION: u32 = 1;

const KEYWORDS: [&str; 15] = [
    "calculus",
    "version",
    "extends",
    "syntax",
    "global",
    "judgment",
    "function",
    "machine",
    "theorem",
    "lemma",
    "invariant",
    "erratum",
    "mutant",
    "without",
    "harmless",
];

const MACHINE_LINES: [&str; 5] = ["program", "start", "step", "value", "error"];

#[derive(Debug, Clone)]
pub(crate) struct RuleText<'a> {
    pub name: Span<'a>,
    pub above: Option<Span<'a>>,
    pub below: Span<'a>,
    /// The form on the `judgment` line that it stands under.
    pub judgment: Option<Span<'a>>,
    pub whole: Span<'a>,
}

#[derive(Debug, Clone)]
pub(crate) struct FunctionText<'a> {
    pub name: Span<'a>,
    pub header: Span<'a>,
    pub clauses: Vec<Span<'a>>,
}

#[derive(Debug, Clone)]
pub(crate) struct MachineText<'a> {
    pub keyword: Span<'a>,
    /// Each line's keyword, and what follows it.
    pub lines: Vec<(Span<'a>, Span<'a>)>,
}

#[derive(Debug, Clone)]
pub(crate) struct ClaimText<'a> {
    pub kind: ClaimKind,
    pub name: Span<'a>,
    pub at: Option<Span<'a>>,
    pub above: Option<Span<'a>>,
    pub below: Span<'a>,
    pub whole: Span<'a>,
}

/// What a file, or the body of a variation, says.
#[derive(Debug, Clone, Default)]
pub(crate) struct Items<'a> {
    /// The name and the title.
    pub calculus: Option<(Span<'a>, String)>,
    pub extends: Option<(Span<'a>, String)>,
    pub syntax: Vec<Declaration<'a>>,
    pub globals: Vec<Span<'a>>,
    pub judgments: Vec<Span<'a>>,
    pub rules: Vec<RuleText<'a>>,
    pub functions: Vec<FunctionText<'a>>,
    pub machine: Option<MachineText<'a>>,
    pub claims: Vec<ClaimText<'a>>,
    pub without: Vec<Span<'a>>,
    pub harmless: Vec<(String, String, Place)>,
    pub variations: Vec<(Variation, Items<'a>)>,
}

/// Reads the items of a whole file.
pub(crate) fn items<'a>(file: Span<'a>, mistakes: &mut Vec<Mistake>) -> Items<'a> {
    Reader { items: Items::default(), mistakes, nested: false }.read(&file.lines(), 0)
}

struct Reader<'a, 'm> {
    items: Items<'a>,
    mistakes: &'m mut Vec<Mistake>,
    nested: bool,
}

fn keyword(line: Span<'_>) -> Option<&str> {
    let word = line.word().0.text();
    if word == "judgement" { Some("judgment") } else { KEYWORDS.contains(&word).then_some(word) }
}

/// What follows the dashes, if the line is a bar.
fn bar(line: Span<'_>) -> Option<Span<'_>> {
    let (dashes, name) = line.take(|c| c == '-' || c == '─');
    let touches = name.place.start == dashes.place.end && name.text().starts_with(|c| !continues_word(c));
    (dashes.text().chars().count() >= 3 && !touches).then_some(name)
}

/// Cuts the lines before each one that starts something new.
fn groups<'l, 'a>(lines: &'l [Span<'a>], starts: impl Fn(Span<'a>) -> bool) -> Vec<&'l [Span<'a>]> {
    lines.chunk_by(|_, next| next.is_empty() || !starts(*next)).filter(|it| joined(it).is_some()).collect()
}

impl<'a> Reader<'a, '_> {
    fn read(mut self, lines: &[Span<'a>], margin: usize) -> Items<'a> {
        for group in groups(lines, |line| line.indent() <= margin && keyword(line).is_some()) {
            let Some(word) = keyword(group[0]).filter(|_| group[0].indent() <= margin) else {
                self.loose_rules(group, margin);
                continue;
            };
            let end = group.iter().skip(1).position(|it| !it.is_empty() && it.indent() <= margin);
            let (item, loose) = group.split_at(end.map_or(group.len(), |it| it + 1));
            if let Err(mistake) = self.item(word, item[0].trim(), &item[1..]) {
                self.mistakes.push(mistake);
            }
            self.loose_rules(loose, margin);
        }
        self.items
    }

    /// Reads rules that stand under no `judgment` line. A block with no bar is more likely a misspelt item.
    fn loose_rules(&mut self, lines: &[Span<'a>], margin: usize) {
        let Some(&first) = lines.iter().find(|it| !it.is_empty()) else { return };
        let mut block = lines.iter().skip_while(|it| it.is_empty()).take_while(|it| !it.is_blank());
        let word = first.word().0;
        let mistake = Mistake::new(word.place, format!("`{}` starts no item", word.text()))
            .suggest(word.text(), KEYWORDS);
        let misspelt =
            mistake.help.is_some() && lines.iter().any(|it| !it.is_empty() && it.indent() > first.indent());
        if first.indent() > margin || (block.any(|&it| bar(it).is_some()) && !misspelt) {
            return self.rules(lines, None);
        }
        let general =
            "an item starts with a keyword such as `syntax` or `judgment`, and its body is indented";
        self.mistakes.push(if mistake.help.is_some() { mistake } else { mistake.help(general) });
    }

    fn item(&mut self, word: &str, line: Span<'a>, body: &[Span<'a>]) -> Result<(), Mistake> {
        let (keyword, rest) = line.word();
        let whole = joined(body).map_or(line, |last| line.to(last));
        let wrong = |shape: &str| Mistake::new(line.place, format!("this line should read `{word} {shape}`"));
        if self.nested
            && matches!(word, "calculus" | "version" | "extends" | "erratum" | "mutant" | "harmless")
        {
            return Err(Mistake::new(keyword.place, format!("`{word}` cannot stand inside a variation")));
        }
        let again = || Mistake::new(keyword.place, format!("there is already a `{word}` item"));
        let (name, more) = rest.word();
        match word {
            "syntax" => {
                let lines: Vec<Span> = [rest].into_iter().chain(body.iter().copied()).collect();
                self.items.syntax.extend(declarations(&lines, self.mistakes));
            }
            "judgment" if rest.is_empty() => return Err(wrong("FORM")),
            "judgment" => {
                self.items.judgments.push(rest);
                self.rules(body, Some(rest));
            }
            "function" => {
                let (name, after) = rest.take(|c| !c.is_whitespace() && c != '(');
                after.after("(").filter(|_| !name.is_empty()).ok_or_else(|| wrong("f(SORTS) : SORT"))?;
                self.items.functions.push(FunctionText {
                    name,
                    header: rest,
                    clauses: clauses(name.text(), body),
                });
            }
            "machine" if self.items.machine.is_some() => return Err(again()),
            "machine" if !rest.is_empty() => {
                return Err(Mistake::new(rest.place, "`machine` stands alone on its line"));
            }
            "machine" => self.items.machine = Some(MachineText { keyword, lines: machine_lines(body)? }),
            "theorem" | "lemma" | "invariant" => {
                let at = Some(more.word())
                    .filter(|(at, pattern)| at.text() == "at" && !pattern.is_empty())
                    .map(|it| it.1);
                if name.is_empty() || (at.is_none() && !more.is_empty()) {
                    return Err(wrong("NAME").help("`at PATTERN` may follow the name, which has no spaces"));
                }
                self.claim(word, name, at, body, whole)?;
            }
            "erratum" | "mutant" => {
                let (why, mark) =
                    more.string().filter(|_| !name.is_empty()).ok_or_else(|| wrong("ID \"why\""))?;
                let kind = match (word, mark.text()) {
                    ("mutant", "") => VariationKind::Mutant,
                    ("erratum", "") => VariationKind::Erratum,
                    ("erratum", "@ambiguity") => VariationKind::Ambiguity,
                    _ => return Err(wrong("ID \"why\"").help("only `@ambiguity` may follow, on an erratum")),
                };
                let margin = body.iter().filter(|it| !it.is_empty()).map(|it| it.indent()).min();
                let margin =
                    margin.ok_or_else(|| Mistake::new(line.place, format!("this {word} changes nothing")))?;
                let items = Reader { items: Items::default(), mistakes: self.mistakes, nested: true }
                    .read(body, margin);
                self.items
                    .variations
                    .push((Variation { id: name.text().to_owned(), why, kind, place: whole.place }, items));
            }
            _ => {
                self.rules(body, None);
                return self.one_line(word, rest, wrong, again);
            }
        }
        Ok(())
    }

    fn one_line(
        &mut self,
        word: &str,
        rest: Span<'a>,
        wrong: impl Fn(&str) -> Mistake,
        again: impl Fn() -> Mistake,
    ) -> Result<(), Mistake> {
        let (name, more) = rest.word();
        let last_string = |text: Span| text.string().filter(|it| it.1.is_empty()).map(|it| it.0);
        let names = || {
            Some(rest.commas()).filter(|all| all.iter().all(|it| !it.is_empty() && it.word().1.is_empty()))
        };
        match word {
            "calculus" if self.items.calculus.is_some() => return Err(again()),
            "calculus" => {
                let title = if more.is_empty() { Some(name.text().to_owned()) } else { last_string(more) };
                let plain =
                    !name.is_empty() && name.text().chars().all(|c| c.is_alphanumeric() || "-_+".contains(c));
                let help =
                    "the name is the extension of programs, so it has only letters, digits, `-`, `_` and `+`";
                self.items.calculus =
                    Some((name, title.filter(|_| plain).ok_or_else(|| wrong("NAME \"title\"").help(help))?));
            }
            "extends" if self.items.extends.is_some() => return Err(again()),
            "extends" => {
                self.items.extends =
                    Some((rest, last_string(rest).ok_or_else(|| wrong("\"other.calculus\""))?))
            }
            "version" => match rest.text().parse::<u32>() {
                Ok(1..=VERSION) => {}
                Ok(0) | Err(_) => return Err(wrong(&VERSION.to_string())),
                Ok(newer) => {
                    let message = format!(
                        "this file is in version {newer} of the language, and Soundstep knows only {VERSION}"
                    );
                    return Err(Mistake::new(rest.place, message).help("use a newer release of Soundstep"));
                }
            },
            "global" => self.items.globals.extend(names().ok_or_else(|| wrong("METAVARIABLE"))?),
            "without" => self.items.without.extend(names().ok_or_else(|| wrong("NAME"))?),
            _ => {
                let why =
                    last_string(more).filter(|_| !name.is_empty()).ok_or_else(|| wrong("ID \"why\""))?;
                self.items.harmless.push((name.text().to_owned(), why, name.place));
            }
        }
        Ok(())
    }

    fn rules(&mut self, lines: &[Span<'a>], judgment: Option<Span<'a>>) {
        for block in lines.split(|it| it.is_blank()) {
            match joined(block).map(|whole| rule(block, whole, judgment)) {
                Some(Ok(rule)) => self.items.rules.push(rule),
                Some(Err(mistake)) => self.mistakes.push(mistake),
                None => {}
            }
        }
    }

    fn claim(
        &mut self,
        word: &str,
        name: Span<'a>,
        at: Option<Span<'a>>,
        body: &[Span<'a>],
        whole: Span<'a>,
    ) -> Result<(), Mistake> {
        let kind = match word {
            "theorem" => ClaimKind::Theorem,
            "lemma" => ClaimKind::Lemma,
            _ => ClaimKind::Invariant,
        };
        if kind == ClaimKind::Invariant && at.is_none() {
            let help = format!("write `invariant {} at PATTERN`", name.text());
            return Err(
                Mistake::new(name.place, "an invariant must say which configurations it is about").help(help)
            );
        }
        let (above, below) = match only_bar(body, "a claim has one bar")? {
            Some(index) => (joined(&body[..index]), joined(&body[index + 1..])),
            None => (None, joined(body)),
        };
        let below =
            below.ok_or_else(|| Mistake::new(name.place, format!("this {word} has no conclusion")))?;
        self.items.claims.push(ClaimText { kind, name, at, above, below, whole });
        Ok(())
    }
}

fn only_bar(lines: &[Span], help: &str) -> Result<Option<usize>, Mistake> {
    let mut bars = (0..lines.len()).filter(|&index| bar(lines[index]).is_some());
    match (bars.next(), bars.next()) {
        (_, Some(second)) => Err(Mistake::new(lines[second].trim().place, "this is a second bar").help(help)),
        (first, None) => Ok(first),
    }
}

fn rule<'a>(
    block: &[Span<'a>],
    whole: Span<'a>,
    judgment: Option<Span<'a>>,
) -> Result<RuleText<'a>, Mistake> {
    let Some(index) = only_bar(block, "put a blank line between two rules")? else {
        let help = "a rule is its premises, a line such as `----- Name`, and its conclusion, with no blank line among them";
        return Err(Mistake::new(whole.place, "this rule has no bar").help(help));
    };
    let (line, name) = (block[index].trim(), bar(block[index]).unwrap_or(whole));
    if name.is_empty() {
        return Err(Mistake::new(line.place, "this rule has no name").help("write one after the bar"));
    }
    if name.text().contains('.') {
        let help = "a dot joins a rule's name to a premise's, as in `T-App.1`";
        return Err(Mistake::new(name.place, "a rule's name cannot hold a dot").help(help));
    }
    let below =
        joined(&block[index + 1..]).ok_or_else(|| Mistake::new(line.place, "this rule has no conclusion"))?;
    Ok(RuleText { name, above: joined(&block[..index]), below, judgment, whole })
}

/// A clause goes on over lines that are indented further, that start with `if` or `=`, or that a bracket holds open.
fn clauses<'a>(name: &str, body: &[Span<'a>]) -> Vec<Span<'a>> {
    let (mut clauses, mut margin, mut open) = (Vec::<Span>::new(), 0, 0);
    for &line in body.iter().filter(|it| !it.is_empty()) {
        let starts = line.after(name).is_some_and(|rest| rest.after("(").is_some());
        let goes_on = line.indent() > margin
            || (!starts && (open > 0 || matches!(line.word().0.text(), "if" | "=" | "and" | "or")));
        match clauses.last_mut() {
            Some(last) if goes_on => *last = last.to(line.trim()),
            _ => {
                clauses.push(line.trim());
                (margin, open) = (line.indent(), 0);
            }
        }
        open += line.balance();
    }
    clauses
}

fn machine_lines<'a>(body: &[Span<'a>]) -> Result<Vec<(Span<'a>, Span<'a>)>, Mistake> {
    let margin = body.iter().find(|it| !it.is_empty()).map_or(0, |it| it.indent());
    let starts = |line: Span| {
        line.indent() <= margin && !matches!(line.word().0.text(), "if" | "gives" | "and" | "or")
    };
    let read = |lines: Span<'a>| match lines.take(continues_word) {
        (word, rest) if MACHINE_LINES.contains(&word.text()) => Ok((word, rest)),
        _ => {
            let word = lines.word().0;
            let mistake = Mistake::new(word.place, format!("`{}` starts no line of a machine", word.text()));
            Err(mistake
                .help("its lines are `program`, `start`, `step`, `value` and `error`")
                .suggest(word.text(), MACHINE_LINES))
        }
    };
    groups(body, starts).into_iter().filter_map(joined).map(read).collect()
}
