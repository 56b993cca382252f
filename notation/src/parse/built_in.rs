//! The forms that rules have and programs lack: operations, calls and formulas.

use super::forms::{Action, BUILT_IN, CROSSING, Cost, Form, Forms, Goal, SECOND_CHOICE, Symbol, TIGHTEST};
use super::forms::{Terminal, Type, UNLIKELY, form};
use crate::grammar::{Part, Slot, SortId, SortKind};
use crate::model::{Combination, Comparison, FunctionId, JudgmentId, Operator};

/// Each ASCII spelling, and the symbol that it stands for.
pub(crate) const ASCII: [(&str, &str); 11] = [
    ("|->", "↦"),
    ("!=", "≠"),
    ("<=", "≤"),
    (">=", "≥"),
    ("in", "∈"),
    ("notin", "∉"),
    ("subset", "⊆"),
    ("union", "∪"),
    ("inter", "∩"),
    ("++", "⊎"),
    ("hole", "□"),
];

/// The levels of formulas, from the loosest.
pub(crate) const FORMULA: Goal = Goal::Formula(0);
const DISJUNCTION: Goal = Goal::Formula(1);
const CONJUNCTION: Goal = Goal::Formula(2);
const SIMPLE: Goal = Goal::Formula(3);

const SUM: Goal = Goal::Arithmetic(0);
const PRODUCT: Goal = Goal::Arithmetic(1);
const FACTOR: Goal = Goal::Arithmetic(2);

impl Forms<'_> {
    pub(super) fn built_in(&self, goal: &Goal, forms: &mut Vec<Form>) {
        match *goal {
            Goal::Level(of, rank) if rank != TIGHTEST && self.is_collection(of) => {
                self.combined(of, rank, forms)
            }
            Goal::Closed(of) => {
                self.crossings(of, forms);
                self.operations(of, forms);
            }
            Goal::Given(sort) => self.given(sort, forms),
            Goal::List(ref element, _) => {
                if let Goal::Level(Type::Sort(sort), _) = **element {
                    forms.extend(self.calls(|result| result.list && self.includes(sort, result.class.sort)));
                }
            }
            Goal::Listed(sort) => {
                forms.push(form!(Action::Pass, BUILT_IN; Goal::Bracketed(sort, 1)));
                forms.push(form!(Action::List, 0; Goal::Run(sort)));
                forms.extend(self.calls(|result| result.list && self.includes(sort, result.class.sort)));
            }
            Goal::Run(sort) => forms.extend([
                form!(Action::Repeat, 0; self.term(sort), Terminal::ElementDots),
                form!(Action::Range, BUILT_IN; self.term(sort), ",", "..", ",", self.term(sort)),
            ]),
            Goal::Argument(sort, ref separator) => {
                let list = |separator| Goal::List(Box::new(self.term(sort)), separator);
                forms.push(form!(list(Some(",".to_owned()))));
                forms.push(form!(Action::Pass, UNLIKELY; list(separator.clone())));
                forms.push(form!(Action::Pass, BUILT_IN; Goal::Bracketed(sort, 1)));
            }
            Goal::Replacement => {
                for new in self.grammar.sort_ids() {
                    let names = self.included[new.index()].iter().filter(|&&it| self.grammar.is_atom(it));
                    forms.extend(names.map(|&name| form!(Goal::Entry(name, new))));
                }
            }
            Goal::Context(id) => {
                forms.push(form!(Action::Meta, 0; Terminal::Context(id)));
                forms.extend(self.calls(|result| !result.list && result.class.subset == Some(id)));
            }
            Goal::Holder(names) => forms.extend(self.holders(names)),
            Goal::Collection(sort) => self.collections(sort, forms),
            Goal::Counted => forms.extend(self.grammar.sort_ids().map(|sort| form!(Goal::Collection(sort)))),
            Goal::Membership => self.memberships(Action::In, "∈", forms),
            Goal::Call(id) => forms.push(self.call(id)),
            Goal::Arithmetic(_) => self.arithmetic(goal, forms),
            Goal::Formula(_) => self.formulas(goal, forms),
            Goal::Judgment(Some(id)) => {
                let judgment = &self.judgments[id.index()];
                let symbols = self.symbols(&judgment.parts, &judgment.slots, |_| 0);
                forms.push(Form { symbols, action: Action::Judgment(id), cost: 0 });
            }
            Goal::Absent(id) => {
                let judgment = &self.judgments[id.index()];
                let mut parts = judgment.parts.clone();
                if let Some(sign) =
                    parts.iter_mut().rfind(|it| matches!(it, Part::Terminal(text) if text == "∈"))
                {
                    *sign = Part::Terminal("∉".to_owned());
                }
                let symbols = self.symbols(&parts, &judgment.slots, |_| 0);
                forms.push(Form { symbols, action: Action::Judgment(id), cost: 0 });
            }
            Goal::Judgment(None) => {
                forms.extend(self.judgment_ids().map(|id| form!(Goal::Judgment(Some(id)))))
            }
            Goal::Clause(id) => {
                let result = self.argument(&self.functions[id.index()].result);
                forms.push(form!(Goal::Call(id), "=", result.clone()));
                forms.push(form!(Goal::Call(id), "=", result, Goal::Guard));
            }
            Goal::Line(sort) => {
                let pattern = || sort.map_or(Goal::Any, |sort| self.term(sort));
                forms.extend([
                    form!(pattern()),
                    form!(pattern(), Goal::Guard),
                    form!(pattern(), Goal::Gives),
                ]);
                forms.push(form!(pattern(), Goal::Guard, Goal::Gives));
                forms.push(form!(pattern(), Goal::Gives, Goal::Guard));
            }
            Goal::Guard => forms.push(form!(Action::Guard, 0; "if", FORMULA)),
            Goal::Gives => forms.push(form!(Action::Gives, 0; "gives", Goal::Any)),
            _ => {}
        }
    }

    pub(super) fn judgment_ids(&self) -> impl Iterator<Item = JudgmentId> {
        (0..).map(JudgmentId).zip(self.judgments).filter(|it| !it.1.hidden).map(|it| it.0)
    }

    pub(super) fn function_ids(&self) -> impl Iterator<Item = FunctionId> {
        (0..).map(FunctionId).zip(self.functions).filter(|it| !it.1.hidden).map(|it| it.0)
    }

    /// Each sort of maps, with those of its keys and values.
    fn maps(&self) -> impl Iterator<Item = (SortId, SortId, SortId)> {
        self.grammar
            .sort_ids()
            .filter_map(|map| self.entry(Type::Sort(map)).map(|(key, value)| (map, key, value)))
    }

    fn is_number(&self, of: Type) -> bool {
        match of {
            Type::Sort(sort) => matches!(self.kind(sort), SortKind::Int | SortKind::Nat),
            Type::Set(_) => false,
            Type::Number => true,
        }
    }

    /// What it costs for a `narrow` term to stand as a `wide` one, if it can.
    fn widening(&self, wide: SortId, narrow: SortId) -> Option<Cost> {
        let numbers = self.is_number(Type::Sort(wide)) && self.is_number(Type::Sort(narrow));
        if wide == narrow { Some(0) } else { (numbers || self.includes(wide, narrow)).then_some(CROSSING) }
    }

    /// Lets a number, set or map stand for one of a like sort.
    fn crossings(&self, of: Type, forms: &mut Vec<Form>) {
        let declared = if matches!(of, Type::Sort(_)) { CROSSING } else { 0 };
        for sort in self.grammar.sort_ids().filter(|&sort| Type::Sort(sort) != of) {
            let other = Type::Sort(sort);
            let sets = self
                .member(of)
                .zip(self.member(other))
                .and_then(|(wide, narrow)| self.widening(wide, narrow));
            let maps = self.entry(of).zip(self.entry(other)).filter(|(wide, narrow)| wide.0 == narrow.0);
            let maps = maps.and_then(|(wide, narrow)| self.widening(wide.1, narrow.1));
            let numbers = (self.is_number(of) && self.is_number(other)).then_some(0);
            forms.extend(
                sets.or(maps).or(numbers).map(|cost| form!(Action::Pass, declared + cost; Goal::Given(sort))),
            );
        }
    }

    fn combined(&self, of: Type, rank: u64, forms: &mut Vec<Form>) {
        let (left, right) = (self.level(of, rank), self.level(of, rank + 1));
        let mut add =
            |how, symbol: &str, right: Goal| forms.push(form!(how, BUILT_IN; left.clone(), symbol, right));
        if rank == 1 {
            return add(Action::Combine(Combination::Intersection), "∩", right);
        }
        add(Action::Combine(Combination::Disjoint), "⊎", right.clone());
        add(Action::Combine(Combination::Union), "∪", right);
        if let Some(key) = self.member(of).or(self.entry(of).map(|it| it.0)) {
            for minus in ["-", "∖"] {
                add(Action::Combine(Combination::Difference), minus, self.level(Type::Set(key), 1));
                add(Action::Remove, minus, self.level(Type::Sort(key), TIGHTEST));
            }
        }
    }

    fn operations(&self, of: Type, forms: &mut Vec<Form>) {
        let this = || Goal::Closed(of);
        if self.is_number(of) {
            forms.push(form!(Action::Pass, BUILT_IN; "$", "(", SUM, ")"));
            forms.push(form!(Action::Size, BUILT_IN; "size", "(", Goal::Counted, ")"));
        }
        if of == Type::Number {
            forms.extend([Terminal::Natural, Terminal::Negative].map(|it| form!(Action::Number, 0; it)));
        }
        if let Some(member) = self.member(of) {
            forms.push(form!(Action::Set, BUILT_IN; "∅"));
            forms.push(form!(Action::SetOf, BUILT_IN; "{", self.term(member), "|", FORMULA, "}"));
            for (map, key, _) in self.maps() {
                let domain = |cost| form!(Action::Domain, BUILT_IN + cost; "dom", "(", self.term(map), ")");
                forms.extend(self.widening(member, key).map(domain));
            }
            for &names in self.included[member.index()].iter().filter(|&&it| self.grammar.is_atom(it)) {
                let cost = BUILT_IN + if names == member { 0 } else { CROSSING };
                forms.push(form!(Action::Free(names), cost; "free", "(", Goal::Holder(names), ")"));
            }
        }
        if let Some((key, value)) = self.entry(of) {
            forms.push(form!(Action::Map, BUILT_IN; "∅"));
            forms.push(form!(Action::MapOf, BUILT_IN; "{", Goal::Entry(key, value), "|", FORMULA, "}"));
            forms.push(
                form!(Action::Update, BUILT_IN; this(), "[", Self::commas(Goal::Entry(key, value)), "]"),
            );
        }
        let Type::Sort(sort) = of else { return };
        if self.is_collection(of) || matches!(self.kind(sort), SortKind::Terms { .. }) {
            let entries = Self::commas(Goal::Replacement);
            forms.push(form!(Action::Substitute, BUILT_IN + 4 * CROSSING; this(), "[", entries, "]"));
        }
        for (id, context) in self.grammar.subset_ids().zip(&self.grammar.subsets) {
            let Some(hole) = context.hole.filter(|_| context.sort == sort) else { continue };
            forms.push(form!(Action::Plug, BUILT_IN; Goal::Context(id), "[", self.term(hole), "]"));
            forms.push(form!(Action::Plug, 2 * BUILT_IN; this(), "[", self.term(hole), "]"));
        }
    }

    /// What `free` may look in for these names. A term that may itself be one is the likeliest.
    fn holders(&self, names: SortId) -> Vec<Form> {
        let holder = |sort: SortId| {
            let of = Type::Sort(sort);
            let inner = self.entry(of).map(|it| it.1).or(self.member(of)).unwrap_or(sort);
            let address = Cost::from(matches!(self.kind(names), SortKind::Address));
            let distance = match self.includes(inner, names) {
                true => 0,
                false if self.grammar.reachable(inner).contains(&names) => 2,
                false => 4,
            };
            let cost = (distance + address) * UNLIKELY;
            [form!(Action::Pass, cost; self.term(sort)), form!(Action::Pass, cost; Goal::Listed(sort))]
        };
        self.grammar.sort_ids().flat_map(holder).collect()
    }

    fn given(&self, sort: SortId, forms: &mut Vec<Form>) {
        forms.extend(self.calls(|result| !result.list && result.class.sort == sort));
        for (map, key, _) in self.maps().filter(|it| it.2 == sort) {
            forms.push(
                form!(Action::Lookup, BUILT_IN; Goal::Closed(Type::Sort(map)), "(", self.term(key), ")"),
            );
        }
    }

    fn calls(&self, gives: impl Fn(&Slot) -> bool) -> impl Iterator<Item = Form> {
        self.function_ids()
            .filter(move |id| gives(&self.functions[id.index()].result))
            .map(|id| form!(Goal::Call(id)))
    }

    fn argument(&self, slot: &Slot) -> Goal {
        if slot.list {
            Goal::Argument(slot.class.sort, slot.separator.clone())
        } else {
            self.term(slot.class.sort)
        }
    }

    fn call(&self, id: FunctionId) -> Form {
        let function = &self.functions[id.index()];
        let mut symbols: Vec<Symbol> = vec![function.name.as_str().into(), "(".into()];
        for (index, parameter) in function.parameters.iter().enumerate() {
            symbols.extend((index > 0).then(|| ",".into()));
            symbols.push(self.argument(parameter).into());
        }
        symbols.push(")".into());
        Form { symbols, action: Action::Call(id), cost: SECOND_CHOICE }
    }

    fn collections(&self, sort: SortId, forms: &mut Vec<Form>) {
        forms.extend([form!(self.level(Type::Set(sort), 0)), form!(Goal::Listed(sort))]);
        for other in self.grammar.sort_ids() {
            let member = self.entry(Type::Sort(other)).map(|it| it.0).or(self.grammar.list_element(other));
            let cost = member.and_then(|member| self.widening(sort, member));
            forms.extend(cost.map(|cost| form!(Action::Pass, cost; self.term(other))));
        }
    }

    fn memberships(&self, action: Action, symbol: &str, forms: &mut Vec<Form>) {
        for sort in self.grammar.sort_ids() {
            forms.push(form!(action, BUILT_IN; self.term(sort), symbol, Goal::Collection(sort)));
        }
        for (map, key, value) in self.maps() {
            forms.push(form!(action, BUILT_IN; Goal::Entry(key, value), symbol, self.term(map)));
            forms
                .push(form!(action, 2 * BUILT_IN; "(", Goal::Entry(key, value), ")", symbol, self.term(map)));
        }
    }

    fn arithmetic(&self, goal: &Goal, forms: &mut Vec<Form>) {
        use Operator::{Add, Divide, Max, Min, Multiply, Remainder, Subtract};
        let (operators, operand): (&[_], _) = match *goal {
            SUM => (&[("+", Add), ("-", Subtract)], PRODUCT),
            PRODUCT => (&[("*", Multiply), ("/", Divide), ("%", Remainder)], FACTOR),
            _ => (&[], Goal::Closed(Type::Number)),
        };
        for &(symbol, operator) in operators {
            forms.push(form!(Action::Arithmetic(operator), 0; goal.clone(), symbol, operand.clone()));
        }
        forms.push(form!(operand));
        if *goal != FACTOR {
            return;
        }
        forms.extend([form!("(", SUM, ")"), form!(Action::Negate, 0; "-", FACTOR)]);
        for (name, operator) in [("min", Min), ("max", Max)] {
            forms.push(form!(Action::Arithmetic(operator), BUILT_IN; name, "(", SUM, ",", SUM, ")"));
        }
    }

    fn formulas(&self, goal: &Goal, forms: &mut Vec<Form>) {
        let bound = || Goal::List(Box::new(Goal::Meta), Some(",".to_owned()));
        match *goal {
            FORMULA => forms.extend([
                form!(DISJUNCTION),
                form!(Action::Repeat, 0; FORMULA, Terminal::FormulaDots),
                form!(Action::ForEach, BUILT_IN; FORMULA, "for", "each", Goal::Membership),
                form!(Action::Range, BUILT_IN; DISJUNCTION, "..", DISJUNCTION),
                form!(Action::For, BUILT_IN; FORMULA, "for", Goal::Index, Goal::Span),
                form!(Action::For, BUILT_IN; FORMULA, "for", "each", Goal::Index, Goal::Span),
                form!(Action::ForAll, BUILT_IN; FORMULA, "for", "all", bound()),
                form!(Action::ForAll, BUILT_IN; FORMULA, "for", "all", bound(), "with", DISJUNCTION),
            ]),
            DISJUNCTION => {
                forms.extend([
                    form!(CONJUNCTION),
                    form!(Action::Or, BUILT_IN; DISJUNCTION, "or", CONJUNCTION),
                ]);
            }
            CONJUNCTION => {
                forms.extend([form!(SIMPLE), form!(Action::And, BUILT_IN; CONJUNCTION, "and", SIMPLE)])
            }
            _ => self.simple_formulas(forms),
        }
    }

    fn simple_formulas(&self, forms: &mut Vec<Form>) {
        use Comparison::{AtLeast, AtMost, Greater, Less};
        forms.extend([
            form!(Goal::Judgment(None)),
            form!(Goal::Membership),
            form!(Action::Not, BUILT_IN; "not", SIMPLE),
            form!(Action::Pass, BUILT_IN; "(", FORMULA, ")"),
            form!(Action::Is, BUILT_IN; Goal::Any, "is", Goal::Meta),
            form!(Action::Distinct, BUILT_IN; "distinct", "(", Self::commas(Goal::Any), ")"),
        ]);
        self.memberships(Action::NotIn, "∉", forms);
        forms.push(form!(Action::Among, BUILT_IN; self.level(Type::Number, 0), Goal::Span));
        for (id, _) in (0..).map(JudgmentId).zip(self.judgments).filter(|it| it.1.hidden) {
            forms.push(form!(Action::Pass, BUILT_IN; Goal::Judgment(Some(id))));
            forms.push(form!(Action::Not, BUILT_IN; Goal::Absent(id)));
        }
        for side in self.types().map(|of| self.level(of, 0)).chain(self.grammar.sort_ids().map(Goal::Listed))
        {
            forms.push(form!(Action::Equal, BUILT_IN; side.clone(), "=", side.clone()));
            forms.push(form!(Action::Unequal, BUILT_IN; side.clone(), "≠", side));
        }
        for (symbol, order) in [("<", Less), ("≤", AtMost), (">", Greater), ("≥", AtLeast)] {
            let number = || self.level(Type::Number, 0);
            forms.push(form!(Action::Compare(order), BUILT_IN; number(), symbol, number()));
        }
        for (map, ..) in self.maps() {
            forms.push(form!(Action::Within, BUILT_IN; self.term(map), "⊆", self.term(map)));
        }
        for sort in self.grammar.sort_ids() {
            let set = || self.level(Type::Set(sort), 0);
            let lists = self.grammar.sort_ids().filter(|&it| self.grammar.list_element(it) == Some(sort));
            let sides: Vec<Goal> = lists.map(|it| self.term(it)).chain([set()]).collect();
            for (left, right) in sides.iter().flat_map(|left| sides.iter().map(move |right| (left, right))) {
                forms.push(form!(Action::Within, BUILT_IN; left.clone(), "⊆", right.clone()));
            }
        }
    }
}
