//! A calculus with a store, written with the `soundstep` crate alone and with no parser or shrinker.

use soundstep::testing::Search;
use soundstep::{
    Answer, Calculus, Catalogue, Checks, Discard, Draw, Generator, Info, Json, Judgment, Line, Oracle, Rules,
    Run, Setting, Shape, Span, Stop, Store, Strategy, Subject, Theory, Unstructured, View, Violation,
};

soundstep::declare! {
    static ITEMS;

    /// A program writes numbers to cells.
    typing TWrite {
        /// The number is even.
        even,
    };
    /// A write stores its number.
    reduction Write;
    /// A write stores half of its number.
    erratum Halves = "halves";
    /// Every cell holds an even number.
    theorem AllEven = "all-even";
}

/// With `none`, the incremental check is wrong: it looks at nothing.
const LOOKS: Setting = Setting::new("looks-at", &["writes", "none"], "What the incremental check reads");

struct Cells;

type Writes = Vec<(usize, usize)>;

impl Calculus for Cells {
    type Program = Writes;
    type Typing = ();

    fn info(&self) -> Info {
        let mut info = Info::new("cells", "cells", "Even numbers in cells");
        info.settings = &[LOOKS];
        info
    }

    fn declare(&self, catalogue: &mut Catalogue) {
        catalogue.add(ITEMS);
    }

    fn print(&self, writes: &Writes) -> String {
        writes.iter().map(|(cell, number)| format!("{cell} := {number}\n")).collect()
    }

    fn check(&self, writes: &Writes, rules: &Rules) -> Judgment<()> {
        rules.apply(&TWrite);
        writes.iter().try_for_each(|(_, number)| rules.premise(&TWrite::even, Span::NONE, number % 2 == 0))
    }
}

fn view(store: &Store<usize, usize>) -> View {
    let mut view = View::new("", "");
    view.store("σ", store.iter().map(|(cell, number)| (cell.to_string(), number.to_string())));
    for (cell, number) in store.iter() {
        view.node(cell, Shape::Record, vec![cell.to_string()]);
        view.edge(cell, number, "holds", Line::Solid);
    }
    view
}

impl Theory<Cells> for Cells {
    fn declare(&self, _: &mut Catalogue) {}

    fn run(&self, writes: &Writes, _: Option<&()>, run: &mut Run<'_>) -> Result<(), Stop> {
        let (rules, mut store) = (run.rules(), Store::default());
        for &(cell, number) in writes {
            run.step(&Write)?;
            store.insert(cell, if rules.as_printed(&Halves) { number / 2 } else { number });
            run.show(|| view(&store))?;
            rules.tested(&AllEven);
            let even = |cell| store.get(cell).is_some_and(|number| number % 2 == 0);
            let holds = match run.checks() {
                Checks::Full => store.iter().all(|(cell, _)| even(cell)),
                _ => run.setting(&LOOKS) == "none" || store.writes().iter().all(|(cell, _)| even(cell)),
            };
            if !holds {
                return Err(Violation::new(&AllEven, "a cell is odd").by(&Write).into());
            }
            store.settle();
        }
        run.answer(|| {
            Answer::state(store.iter().map(|(cell, it)| (cell.to_string(), *it)).collect::<Json>())
        });
        Ok(())
    }
}

impl Generator<Cells> for Cells {
    fn generate(
        &self,
        _: Strategy,
        input: &mut Unstructured<'_>,
        _: &Oracle<'_, Writes>,
    ) -> Result<Writes, Discard> {
        let count = input.between(1, 20);
        let write = |_| (input.below(5), 2 * input.below(9) + usize::from(input.chance(5)));
        Ok((0..count).map(write).collect())
    }
}

fn search() -> Search {
    Search::new(&Subject::new(Cells, Cells, Cells)).cases(200)
}

#[test]
fn sound_rules_pass_every_assertion() {
    let found = search().run();
    found.assert_sound();
    assert_eq!(found.gaps(), [""; 0]);
    search().assert_mutants_killed();
    assert_eq!(search().assert_checks_agree(), 0);
    assert!(search().published().assert_checks_agree() > 0);
}

#[test]
fn a_finding_is_minimised_with_no_shrinker_and_names_its_erratum() {
    let [finding] = &search().published().run().findings()[..] else { panic!("expected one finding") };
    assert_eq!((&*finding.property, &finding.errata[..]), ("all-even", &["halves".to_owned()][..]));
    assert_eq!(finding.source.lines().skip(1).collect::<Vec<_>>(), ["0 := 2"]);
}

#[test]
#[should_panic(expected = "all-even")]
fn a_counterexample_fails_the_test() {
    search().erratum("halves").run().assert_sound();
}

#[test]
#[should_panic(expected = "TWrite.even")]
fn a_surviving_mutant_fails_the_test() {
    search().setting("looks-at", "none").assert_mutants_killed();
}

#[test]
#[should_panic(expected = "all-even")]
fn an_incremental_check_that_misses_something_fails_the_test() {
    search().published().setting("looks-at", "none").assert_checks_agree();
}

#[test]
#[should_panic(expected = "halfs")]
fn a_misspelt_erratum_fails_the_test() {
    search().erratum("halfs").run();
}
