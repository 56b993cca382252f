//! Calculi that go wrong on purpose. A program is a list of words, and each word takes one step.

use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

use soundstep::{
    Calculus, Catalogue, Discard, Draw, Generator, Info, Judgment, Limit, Oracle, Rejection, Rules, Run,
    Span, Stop, Strategy, Subject, Theory, Unstructured, Violation,
};

use crate::support::{Done, Scratch};

soundstep::declare! {
    static ITEMS;

    /// Any word.
    typing TWord {
        /// It is not `banned`.
        allowed,
        /// It is not `odd`.
        usual [harmless: "`odd` takes a step like any other word"],
    };
    /// A word takes a step.
    reduction Step;
    /// No word uses this rule.
    reduction Never;
    /// `ok` is stuck.
    slip Stalls = "stalls";
    /// `easy` is stuck.
    erratum Easy = "easy";
    /// `rare` is stuck once `easy` has run, so the easy bug always strikes first.
    erratum Rare = "rare";
    /// With `right`, `both` is stuck.
    erratum Left = "left";
    /// With `left`, `both` is stuck.
    erratum Right = "right";
    /// No word is stuck.
    theorem Progress = "progress";
    /// No word tests this.
    lemma Idle = "idle";
}

soundstep::declare! {
    static FORGOTTEN;

    /// No catalogue has this rule.
    typing Stray;
    /// Nor this erratum.
    erratum Lost = "lost";
}

/// Each calculus, with the words that its generator uses and their weights.
const TOYS: &[Toy] = &[
    Toy("toy", &[("ok", 80), ("easy", 30), ("both", 2), ("banned", 1), ("odd", 1), ("rare", 1), ("coin", 3)]),
    Toy("slow", &[("ok", 80), ("easy", 30), ("both", 2), ("rare", 1), ("nap", 10)]),
    Toy("spins", &[("ok", 9), ("spin", 1)]),
    Toy("spreads", &[("ok", 9), ("here", 1), ("there", 1), ("bug", 1)]),
    Toy("buggy", &[("ok", 9), ("bug", 1)]),
    Toy("panics", &[("ok", 50), ("easy", 1), ("panic", 1)]),
    Toy("hangs", &[("ok", 120), ("easy", 6), ("hang", 1)]),
    Toy("undecided", &[("unknown", 1), ("limit", 1)]),
    Toy("rejects", &[("banned", 1)]),
    Toy("misprints", &[("ok", 9), ("typo", 1)]),
    Toy("mislabelled", &[("ok", 9), ("banned", 1), ("odd", 1)]),
    Toy("unshrinkable", &[("ok", 9), ("bug", 1)]),
    Toy("thorough", &[("all", 3), ("ok", 1)]),
    Toy("edited", &[("all", 1)]),
    Toy("picky", &[("all", 3), ("banned", 1)]),
    Toy("doubts", &[("all", 3), ("unknown", 1)]),
    Toy("dies", &[("all", 99), ("die", 1)]),
    Toy("skips", &[("all", 1), ("skip", 3)]),
    Toy("skims", &[("all", 9), ("skip", 1)]),
    Toy("stays", &[("stay", 1)]),
    Toy("big-step", &[("stay", 1)]),
    Toy("flawed", &[("flaw", 9), ("bug", 1)]),
    Toy("cracked", &[("crack", 1)]),
    Toy("shadowed", &[("shadow", 1)]),
    Toy("dozes", &[("doze", 1)]),
    Toy("strays", &[("stray", 1), ("ok", 1)]),
    Toy("garbles", &[("ok", 9), ("garble", 1)]),
    Toy("drops", &[("ok", 9), ("mute", 1)]),
    Toy("requires", &[("ok", 9), ("banned", 1)]),
    Toy("recurses", &[("ok", 80), ("easy", 6), ("deep-type", 1)]),
    Toy("recurses-later", &[("ok", 80), ("easy", 6), ("deep-run", 1)]),
    Toy("recurses-early", &[("ok", 80), ("easy", 6), ("deep-draw", 1)]),
];

#[derive(Clone, Copy)]
struct Toy(&'static str, &'static [(&'static str, u32)]);

type Words = Vec<String>;

impl Calculus for Toy {
    type Program = Words;
    type Typing = ();

    fn info(&self) -> Info {
        let mut info = Info::new(self.0, "toy", "A list of words");
        info.small_step = self.0 != "big-step";
        info.fingerprint = (self.0 == "edited").then(|| "new-rules".to_owned());
        info
    }

    fn declare(&self, catalogue: &mut Catalogue) {
        catalogue.add(ITEMS);
    }

    fn print(&self, words: &Words) -> String {
        words.join(" ").replace("typo", "ok").replace("garble", "?").replace(" mute", "") + "\n"
    }

    fn parse(&self, source: &str) -> Option<Judgment<Words>> {
        let lines = source.lines().filter(|it| !it.starts_with("//"));
        let words: Words = lines.flat_map(str::split_whitespace).map(str::to_owned).collect();
        if words.iter().any(|it| it == "?") {
            return Some(Err(Rejection::syntax(Span::NONE, "`?` is no word")));
        }
        Some(if words.is_empty() { Err(Rejection::syntax(Span::NONE, "expected a word")) } else { Ok(words) })
    }

    fn check(&self, words: &Words, rules: &Rules) -> Judgment<()> {
        words.iter().try_for_each(|word| {
            rules.apply(&TWord);
            recurse(word == "deep-type");
            if self.0 == "requires" {
                rules.require(&TWord::allowed, Span::NONE, (word != "banned").then_some(()), String::new)?;
            }
            rules.premise(&TWord::allowed, Span::NONE, word != "banned")?;
            rules.premise(&TWord::usual, Span::NONE, word != "odd")
        })
    }
}

impl Theory<Toy> for Toy {
    fn declare(&self, _: &mut Catalogue) {}

    fn run(&self, words: &Words, _: Option<&()>, run: &mut Run<'_>) -> Result<(), Stop> {
        let rules = run.rules();
        for (at, word) in words.iter().enumerate() {
            rules.tested(&Progress);
            let stuck = match &**word {
                "ok" => rules.slipped(&Stalls),
                "easy" => rules.as_printed(&Easy),
                "rare" => rules.as_printed(&Rare) && words[..at].iter().any(|it| it == "easy"),
                "both" => rules.as_printed(&Left) && rules.as_printed(&Right),
                "coin" => run.choose(3) == 2 && rules.as_printed(&Left),
                "odd" => self.0 == "mislabelled",
                "banned" | "bug" | "typo" => true,
                "unknown" => return Err(Stop::Unknown("the word is unknown")),
                "limit" => return Err(Limit::CELLS.into()),
                "spin" if rules.as_printed(&Easy) => true,
                "spin" => loop {
                    run.step(&Step)?;
                },
                "here" | "there" => {
                    let met = if word == "here" { &TWord::allowed } else { &TWord::usual };
                    return Err(Violation::of(&Progress, &Rejection::premise(met, Span::NONE))
                        .by(&Step)
                        .into());
                }
                "all" | "stay" => {
                    rules.tested(&Idle);
                    rules.apply(&Never);
                    if word == "stay" {
                        rules.apply(&Step);
                        continue;
                    }
                    false
                }
                "skip" => {
                    run.left_out(&Idle, "it is too large");
                    false
                }
                "flaw" | "crack" => {
                    run.tolerate(Err(Violation::new(&Idle, "the lemma is false")))?;
                    word == "crack"
                }
                "shadow" if rules.as_printed(&Easy) => true,
                "shadow" if rules.as_printed(&Rare) => {
                    return Err(Violation::new(&Idle, "it was hidden").into());
                }
                "stray" => {
                    rules.apply(&Stray);
                    rules.as_printed(&Lost)
                }
                "die" => return Err(run.outage("the solver died")),
                "deep-run" => recurse(true),
                "doze" => sleep(Duration::from_millis(500)),
                "panic" => panic!("the word says so"),
                "hang" => sleep(Duration::MAX),
                "nap" => sleep(Duration::from_millis(1)),
                _ => false,
            };
            if stuck {
                return Err(Violation::new(&Progress, format!("{word} is stuck")).into());
            }
            run.step(&Step)?;
        }
        Ok(())
    }
}

/// Overflows the stack if it is to go `on`.
fn recurse(on: bool) -> bool {
    let frame = std::hint::black_box([on; 4096]);
    frame[0] && std::hint::black_box(recurse(frame[1])) && frame[2]
}

fn sleep(time: Duration) -> bool {
    std::thread::sleep(time);
    false
}

impl Generator<Toy> for Toy {
    fn generate(
        &self,
        _: Strategy,
        input: &mut Unstructured<'_>,
        _: &Oracle<'_, Words>,
    ) -> Result<Words, Discard> {
        let words: Words =
            (0..input.between(3, 9)).filter_map(|_| input.weighted(self.1)).map(str::to_owned).collect();
        recurse(words.iter().any(|it| it == "deep-draw"));
        Ok(words)
    }

    fn mix(&self) -> &[(Strategy, u32)] {
        &[(Strategy::Typed, 3), (Strategy::Enumerate, 1)]
    }

    /// Every list of one word, then of two, then of three.
    fn enumerate(&self, mut index: u64) -> Option<(u32, Result<Words, Discard>)> {
        let base = self.1.len() as u64;
        for size in 1..=3 {
            if index < base.pow(size) {
                let word = |place| self.1[(index / base.pow(place) % base) as usize].0.to_owned();
                return Some((size, Ok((0..size).map(word).collect())));
            }
            index -= base.pow(size);
        }
        None
    }

    fn input_bytes(&self) -> usize {
        16
    }

    fn shrink<'a>(&'a self, words: &'a Words) -> Box<dyn Iterator<Item = Words> + 'a> {
        if self.0 == "unshrinkable" {
            sleep(Duration::MAX);
        }
        let shorter = (0..words.len()).map(|at| [&words[..at], &words[at + 1..]].concat());
        Box::new(shorter.filter(|it| !it.is_empty()))
    }
}

fn subjects() -> Vec<Subject> {
    TOYS.iter().map(|&toy| Subject::new(toy, toy, toy)).collect()
}

pub fn toy(name: &str) -> Subject {
    subjects().into_iter().find(|it| it.info().name == name).unwrap()
}

/// Says which write goes wrong, and how: `once N`, `full N` or `kill N`. It is printed when that happens.
pub const INJECTED: &str = "SOUNDSTEP_TOY_INJECTED";

fn inject() -> std::io::Result<()> {
    static WRITES: AtomicU32 = AtomicU32::new(0);
    let Ok(plan) = std::env::var(INJECTED) else { return Ok(()) };
    let (how, at) = plan.split_once(' ').unwrap();
    let (at, now) = (at.parse().unwrap(), WRITES.fetch_add(1, Relaxed));
    if now < at || (now > at && how == "once") {
        return Ok(());
    }
    eprintln!("{INJECTED}");
    if how == "kill" {
        std::process::exit(137);
    }
    Err(std::io::ErrorKind::StorageFull.into())
}

const ARGUMENTS: &str = "SOUNDSTEP_TOY";
/// Ends what the test runner prints before the command does.
const BEGIN: &str = "-- the command begins --\n";

/// With [`ARGUMENTS`] set, this test is the command line of the toys: see [`Toys::start`].
#[test]
fn the_first_toy_is_sound() {
    if let Ok(line) = std::env::var(ARGUMENTS) {
        print!("{BEGIN}");
        soundstep_harness::results::disk::before_each_change(inject);
        let mut words = line.split_whitespace().peekable();
        let only = words.next_if(|it| it.starts_with('@')).map(|it| it[1..].split(',').map(toy).collect());
        let run = if line.contains("recurses") { soundstep::run_watched } else { soundstep::run_command };
        let words = ["toys"].into_iter().chain(words).map(Into::into);
        std::process::exit(run(only.unwrap_or_else(subjects), words.collect()).into());
    }
    assert_eq!(FORGOTTEN.len(), 2);
    soundstep::testing::Search::new(&subjects()[0]).run().assert_sound();
}

/// Running a binary whose calculi are the toys.
pub trait Toys {
    /// The command `line`, split at spaces. If it starts with `@a,b`, the binary has only those toys.
    fn start(&self, line: &str) -> Command;

    /// Runs it to its end.
    fn toys(&self, line: &str) -> Done {
        ended(self.start(line).output().unwrap())
    }
}

impl Toys for Scratch {
    fn start(&self, line: &str) -> Command {
        let test = ["--exact", "drivers::toy::the_first_toy_is_sound", "--nocapture"];
        let mut command = self.program(std::env::current_exe().unwrap(), test);
        command.env(ARGUMENTS, line);
        command
    }
}

/// What such a command printed.
pub fn ended(output: std::process::Output) -> Done {
    let done = Done::from(output);
    // A watched command is several processes, and the test runner begins each.
    let parts = done.stdout.split(BEGIN).skip(1).map(|it| it.split("\nrunning 1 test\n").next().unwrap());
    Done { stdout: parts.collect(), ..done }
}
